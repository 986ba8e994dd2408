import shutil
from dataclasses import replace
from datetime import timedelta
from types import SimpleNamespace

import pytest

from site_builder.config.owner import load_config
from site_builder.ingest.download import fetch as download
from site_builder.ingest.gather import DataChoice, gather
from site_builder.ingest.sources.public import load_public
from tests.support.mirror import Mirror
from tests.support.publishers import DAYS, LAST_DAY
from tests.support.surveillance import write_every_source

TODAY = LAST_DAY + timedelta(18)


@pytest.fixture(scope="session")
def written_sources(tmp_path_factory):
    """The publishers' files, and the same two weeks later."""
    return [
        write_every_source(tmp_path_factory.mktemp("sources"), days) for days in (DAYS, DAYS + 14)
    ]


@pytest.fixture
def files(written_sources, tmp_path):
    """A cache of plain files, which a test may change."""
    return shutil.copytree(written_sources[0], tmp_path / "cache")


@pytest.fixture(scope="session")
def remembering():
    """Reads each file once, as a build's cache does."""
    contents = {}

    def run(function, reading):
        if reading.fingerprint not in contents:
            contents[reading.fingerprint] = function(reading)
        return contents[reading.fingerprint]

    return run


@pytest.fixture
def read(files, remembering):
    def run(*keys, today=TODAY, **options):
        options |= {"offline": True, "mirror": None, "run": remembering}
        return load_public(keys, files, today=today, **options)

    return run


@pytest.fixture
def gathered(files, configured, remembering, tmp_path):
    """What a build would get with this configuration, and the lines that it would print."""

    def run(text="", today=TODAY, **choices):
        said = []
        progress = SimpleNamespace(say=said.append, detail=lambda name: None)
        origin = DataChoice(**{"data": files, "offline": "mirror" not in choices} | choices)
        site = tmp_path / "site"
        return gather(configured(text), origin, site, today, progress, run=remembering)[0], said

    return run


@pytest.fixture
def patience(monkeypatch):
    """Makes downloads impatient; call it to change more."""

    def change(**limits):
        monkeypatch.setattr(download, "LIMITS", replace(download.LIMITS, **limits))

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    change(first_pause=0.001)
    return change


@pytest.fixture
def newer(written_sources, tmp_path, patience):
    """A mirror that is two weeks ahead of `files`."""
    with Mirror(shutil.copytree(written_sources[1], tmp_path / "served")) as mirror:
        yield mirror


@pytest.fixture
def night(files, newer, remembering):
    """Refreshes `files` from `newer`."""

    def run(*keys, cache=files, mirror=newer.url, today=TODAY, **options):
        options |= {"offline": False, "mirror": mirror, "run": remembering}
        return load_public(keys, cache, today=today, **options)

    return run


@pytest.fixture
def configured(tmp_path):
    """The configuration of an owner whose file has this text."""

    def load(text):
        (tmp_path / "owner.toml").write_text(text, "utf-8")
        return load_config(tmp_path / "owner.toml")

    return load
