from operator import attrgetter

import numpy as np
import pytest

from site_builder.ingest.tables import TableOptions, understand_file
from site_builder.model.errors import MonitorError


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "cases.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def plain():
    """Series as {region: (first day, counts)}, with None for NaN, so that they can be compared."""

    def convert(found):
        return {
            series.region: (str(series.start), [None if np.isnan(n) else n for n in series.counts])
            for series in found
        }

    return convert


@pytest.fixture
def read(saved, plain):
    return lambda content, **options: plain(
        understand_file(saved(content), TableOptions(**options)).series
    )


@pytest.fixture
def understood(saved):
    return lambda content, **options: understand_file(saved(content), TableOptions(**options))


@pytest.fixture
def notes(understood):
    return lambda content, **options: "\n".join(understood(content, **options).facts.note_lines())


@pytest.fixture
def refusal(read):
    """The message, which is always one line that starts with the file's name."""

    def refuse(content, **options):
        with pytest.raises(MonitorError) as caught:
            read(content, **options)
        message = str(caught.value)
        assert "cases.csv" in message.partition(": ")[0]
        assert message.isprintable()
        return message

    return refuse


@pytest.fixture
def reports(understood):
    """The first region's reports as {date: count}."""

    def find(content, **options):
        series = understood(content, **options).series[0]
        days = np.flatnonzero(~np.isnan(series.counts))
        return {str(np.datetime64(series.start) + day): series.counts[day] for day in days}

    return find


@pytest.fixture
def labelled(understood):
    """The reports of each series, by the fields asked for."""

    def find(content, by="group", **options):
        return {
            attrgetter(*by.split())(each): each.counts[each.cadence - 1 :: each.cadence].tolist()
            for each in understood(content, **options).series
        }

    return find
