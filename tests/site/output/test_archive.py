import gzip
import json
from datetime import UTC, datetime, timedelta

import pytest

from site_builder.model.errors import MonitorError
from site_builder.site.archive import ARCHIVED, append_to_archive, check_archive
from tests.support.builds import files_of

NIGHT = datetime(2024, 12, 31, 6, 17, 5, tzinfo=UTC)


@pytest.fixture
def archive(tmp_path):
    return tmp_path / "archive"


@pytest.fixture
def add(tmp_path, archive):
    def night(built, text, names=ARCHIVED):
        site = tmp_path / text
        (site / "data").mkdir(parents=True)
        for name in names:
            (site / name).write_text(f"{name} {text}")
        check_archive(archive)
        append_to_archive(site, archive, built)

    return night


def test_version_1_has_this_layout(add, archive):
    add(NIGHT, "first")
    files = files_of(archive)
    assert json.loads(files.pop("format.json")) == {"version": 1}
    assert {name: gzip.decompress(content) for name, content in files.items()} == {
        "2024/2024-12-31T061705Z/headlines.csv.gz": b"data/headlines.csv first",
        "2024/2024-12-31T061705Z/signals.csv.gz": b"data/signals.csv first",
        "2024/2024-12-31T061705Z/forecasts.csv.gz": b"data/forecasts.csv first",
        "2024/2024-12-31T061705Z/status.json.gz": b"status.json first",
    }


def test_a_later_build_only_adds(add, archive):
    add(NIGHT, "first")
    before = files_of(archive)
    add(NIGHT + timedelta(hours=1), "second")
    add(NIGHT + timedelta(days=1), "third")
    assert before.items() <= files_of(archive).items()
    assert [entry.name for entry in sorted(archive.glob("*/*"))] == [
        "2024-12-31T061705Z",
        "2024-12-31T071705Z",
        "2025-01-01T061705Z",
    ]


def test_an_entry_is_never_rewritten(add, archive):
    add(NIGHT, "first")
    before = files_of(archive)
    add(NIGHT, "second")
    assert files_of(archive) == before


def test_a_failure_leaves_no_part_of_an_entry(add, archive):
    with pytest.raises(FileNotFoundError):
        add(NIGHT, "first", ARCHIVED[:1])
    assert list(files_of(archive)) == ["format.json"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("format.json", '{"version": 2}', "version 2 needs a newer rt-monitor"),
        ("format.json", "[", "unreadable"),
        ("thesis.tex", "mine", "not an archive"),
    ],
)
def test_a_folder_that_cannot_be_extended_is_refused(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(MonitorError, match=message):
        check_archive(tmp_path)


def test_a_file_is_refused(archive):
    archive.touch()
    with pytest.raises(MonitorError, match="not an archive"):
        check_archive(archive)
