import errno
import json
import os
import stat
import time
from pathlib import Path

import pytest

from site_builder.analysis.job_cache import StoredFile, checksum_of
from site_builder.model.errors import MonitorError
from site_builder.site import publish as publishing
from site_builder.site.publish import MANIFEST, claimed, publish
from tests.support.builds import files_of

OLD = {"index.html": b"old", "en/gone/index.html": b"old"}
NEW = {"index.html": b"new", "en/index.html": b"new"}


def write(files, output):
    with claimed(output) as folder:
        publish(files.items() if isinstance(files, dict) else files, folder)


def shown(output):
    return {name: content for name, content in files_of(output).items() if name != MANIFEST}


@pytest.fixture(params=["in one step", "in two steps"])
def site(request, tmp_path, monkeypatch):
    """A published site, on a system that can exchange two folders and on one that cannot."""
    if request.param == "in two steps":
        monkeypatch.setattr(publishing, "_exchange", lambda first, second: False)
    write(OLD, tmp_path / "site")
    return tmp_path / "site"


def test_the_new_site_replaces_the_old_one_whole(site):
    write(NEW, site)
    assert shown(site) == NEW
    assert not (site / "en/gone").exists()
    assert [path.name for path in site.parent.iterdir() if path.is_dir()] == ["site"]


def test_a_failure_half_way_leaves_the_old_site_and_no_draft(site):
    def failing():
        yield "index.html", b"new"
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write(failing(), site)
    assert shown(site) == OLD
    assert not (site.parent / ".site.draft").exists()


def test_a_kill_between_two_renames_is_mended_by_the_next_build(site):
    site.rename(site.with_name(".site.previous"))
    with claimed(site):
        assert shown(site) == OLD


def test_what_the_owner_added_is_kept(site):
    (site / "CNAME").write_bytes(b"example.org")
    (site / "en/gone/notes.txt").write_bytes(b"mine")
    (site / ".git/refs").mkdir(parents=True)
    (site / "latest").symlink_to("en")
    site.chmod(0o750)
    mode = site.stat().st_mode
    write(NEW, site)
    write(NEW, site)
    assert shown(site) == NEW | {"CNAME": b"example.org", "en/gone/notes.txt": b"mine"}
    assert (site / ".git/refs").is_dir()
    assert (site / "latest").readlink() == Path("en")
    assert site.stat().st_mode == mode


@pytest.mark.parametrize("damage", [b"", b"[", b"5"])
def test_a_damaged_list_of_files_loses_nothing(site, damage):
    (site / MANIFEST).write_bytes(damage)
    write(NEW, site)
    assert shown(site) == OLD | NEW


def test_a_link_to_the_site_stays_a_link(site):
    (site.parent / "link").symlink_to(site)
    write(NEW, site.parent / "link")
    assert (site.parent / "link").is_symlink()
    assert shown(site) == NEW


def test_a_foreign_folder_is_refused(tmp_path):
    (tmp_path / "thesis.tex").write_bytes(b"mine")
    with pytest.raises(MonitorError, match=r"did not write, such as thesis\.tex"):
        write(NEW, tmp_path)
    assert files_of(tmp_path) == {"thesis.tex": b"mine"}


def test_a_placeholder_does_not_make_a_folder_foreign(tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site/.gitkeep").touch()
    write(NEW, tmp_path / "site")
    assert shown(tmp_path / "site") == NEW | {".gitkeep": b""}


def test_a_file_is_refused(tmp_path):
    (tmp_path / "site").touch()
    with pytest.raises(MonitorError, match="this is a file"):
        write(NEW, tmp_path / "site")


def test_the_current_folder_is_not_pulled_away(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(MonitorError, match="give --output a folder inside it"):
        write(NEW, Path())


def test_an_unchanged_file_is_neither_read_nor_written_again(site):
    before = (site / "index.html").stat()
    unreadable = StoredFile(checksum_of(b"old"), 3, site / "no entry", 3, remake=pytest.fail)
    write({"index.html": unreadable}, site)
    assert os.path.samestat((site / "index.html").stat(), before)


def test_unchanged_files_need_no_hard_links(site, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(os, "link", refuse)
    write(OLD | NEW, site)
    assert shown(site) == OLD | NEW


def test_a_file_that_was_edited_or_deleted_is_written_again(site):
    (site / "en/gone/index.html").unlink()
    (site / "index.html").write_bytes(b"odd")
    os.utime(site / "index.html", (time.time() + 1, time.time() + 1))
    write(OLD, site)
    assert shown(site) == OLD


def test_a_site_of_the_first_release_is_replaced_whole(site):
    (site / MANIFEST).write_bytes(json.dumps(sorted(OLD)).encode())
    write(NEW, site)
    assert shown(site) == NEW


@pytest.mark.parametrize(
    "name", ["a:b.csv", "region/con/index.html", "NUL.csv", "a./b", "../out", "/root", "a\\b", "a "]
)
def test_a_name_that_windows_forbids_is_refused_everywhere(tmp_path, name):
    with pytest.raises(MonitorError, match="not a file name that every system allows"):
        write({name: b""}, tmp_path / "site")


def test_names_that_differ_only_in_case_are_refused(tmp_path):
    with pytest.raises(MonitorError, match="two files of the site have this name"):
        write({"de.csv": b"", "DE.csv": b""}, tmp_path / "site")


@pytest.fixture
def in_use(monkeypatch):
    """Refuses to move the site, as Windows does, for as many tries as the list has items."""
    refusals, rename = [], Path.rename

    def refusing(folder, target):
        if folder.name == "site" and refusals:
            raise PermissionError(refusals.pop())
        return rename(folder, target)

    monkeypatch.setattr(publishing, "_exchange", lambda first, second: False)
    monkeypatch.setattr(publishing, "RENAME_PAUSES", (0, 0, 0))
    monkeypatch.setattr(Path, "rename", refusing)
    return refusals


def test_a_folder_that_is_in_use_for_a_moment_is_replaced(site, in_use):
    in_use += ["in use"] * 2
    write(NEW, site)
    assert shown(site) == NEW


def test_a_folder_that_stays_in_use_keeps_the_last_site(site, in_use):
    in_use += ["in use"] * 3
    with pytest.raises(MonitorError, match="close what uses it"):
        write(NEW, site)
    assert shown(site) == OLD


def test_the_old_site_goes_although_a_file_in_it_is_read_only(site, monkeypatch):
    def unlink_as_windows(path, *, dir_fd=None):
        if not os.stat(path, dir_fd=dir_fd).st_mode & stat.S_IWUSR:
            raise PermissionError
        unlink(path, dir_fd=dir_fd)

    unlink = os.unlink
    (site / "pack").touch(0o444)
    monkeypatch.setattr(os, "unlink", unlink_as_windows)
    write(NEW, site)
    assert [path.name for path in site.parent.iterdir() if path.is_dir()] == ["site"]
