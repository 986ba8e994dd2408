"""What a publisher may send, against a real server."""

import gzip
from datetime import timedelta

import pytest

from tests.support import publishers
from tests.support.mirror import body, cut_short, endless, stall, status
from tests.support.publishers import INFLUENZA, LAST_DAY, RKI_DISTRICTS, RKI_NATIONAL, RSV, WHO
from tests.support.sources import cases_of, edit_lines, plus, replacing, without

NEWER_DAY = LAST_DAY + timedelta(14)
LFS_POINTER = b"version https://git-lfs.github.com/spec/v1\noid sha256:" + b"0" * 64 + b"\nsize 9\n"


def with_counts(change, code="", since="", until="9"):
    def edit(lines):
        rows = [line.split(",") for line in lines[1:]]
        for row in rows:
            if row[4] and code in ("", row[1]) and since <= row[0] < until:
                row[4] = str(change(int(row[4])))
        return [lines[0], *map(",".join, rows)]

    return edit


@pytest.fixture
def assert_refused(night, files):
    def check(cause, key="who", name=WHO):
        before = (files / name).read_bytes()
        bystander = "rki-influenza" if key == "rki-rsv" else "rki-rsv"
        dataset = night(key, bystander)
        assert dataset.sources[key].state == "stale"
        assert dataset.sources[key].problem.startswith(name)
        assert cause in dataset.sources[key].problem
        assert str(files) not in dataset.sources[key].problem
        assert (files / name).read_bytes() == before
        assert dataset.sources[bystander].state == "fresh"
        assert dataset.sources[bystander].last_date == NEWER_DAY
        return dataset

    return check


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (status(404), "HTTP 404"),
        (status(429, retry_after=3600), "HTTP 429 and asked to wait 3600 s"),
        (status(500), "HTTP 500"),
        (status(304), "HTTP 304"),
        (lambda handler: None, "hung up"),
        (status(302), "HTTP 302"),
        (body(b"", {"Location": WHO}, 302), "TooManyRedirects"),
        (endless(), "larger than 1 MB"),
        (body(b"", {"Content-Length": 10**10}), "larger than 1 MB"),
        (body(gzip.compress(b"0" * 2_000_000), {"Content-Encoding": "gzip"}), "larger than 1 MB"),
        (cut_short(5000), "cut short"),
        (cut_short(5000, declared=False), "cut short"),
        (body(gzip.compress(b"a,b\n" * 999)[:-9], {"Content-Encoding": "gzip"}), "cut short"),
        (body(b"<!DOCTYPE html>\n<html><body>Back soon</body></html>\n"), "HTML page"),
        (body(LFS_POINTER), "LFS"),
        (body(b""), "empty"),
    ],
)
def test_a_bad_reply_leaves_the_last_good_copy_in_use(
    reply, cause, newer, patience, assert_refused
):
    patience(max_bytes=1_000_000)
    newer.always(WHO, reply)
    assert cases_of(assert_refused(cause), "who", "FR").end == LAST_DAY


@pytest.mark.parametrize("after_headers", [False, True])
def test_a_stall_is_given_up(after_headers, newer, patience, assert_refused):
    patience(silence=0.4, attempts=1)
    newer.always(WHO, stall(after_headers))
    assert_refused("sent nothing")


def test_a_body_that_trickles_for_ever_meets_the_deadline(newer, patience, assert_refused):
    patience(deadline=0.5)
    newer.always(WHO, endless(b"0", pause=0.01))
    assert_refused("did not end within")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (replacing("New_cases", "Cases"), "'New_cases' is missing"),
        (lambda lines: lines[:1], "no rows"),
        (plus(*(f"2020-12-06,{code},,,5," for code in ("FR", "CN", "DE", "KR"))), "in the future"),
        (plus("2020-09-20,FR,France,EURO,5,"), "appears twice"),
        (
            lambda lines: [x for x in lines if x[11:13] not in ("FR", "CN", "DE", "KR")],
            "has lost 'FR', 'CN'",
        ),
        (without("2020-06-"), "lost history"),
        (lambda lines: [lines[0], *(x for x in lines if x < "2020-09-14")], "ends on 2020-09-13"),
        (with_counts(lambda count: ""), "lost all counts for 'FR'"),
        (with_counts(lambda count: count // 2), "total has fallen"),
        (with_counts(lambda count: count * 3), "total has risen"),
        (with_counts(lambda count: "", since="2020-07", until="2020-09"), "total has fallen"),
        (with_counts(lambda count: 0, since="2020-09-14"), "lost all counts from 2020-09-20 on"),
    ],
)
def test_a_bad_file_leaves_the_last_good_copy_in_use(change, cause, newer, assert_refused):
    edit_lines(newer.folder / WHO, change)
    assert cases_of(assert_refused(cause), "who", "NA").end == LAST_DAY


@pytest.mark.parametrize(
    ("key", "name", "lines_lost", "cause"),
    [
        ("who", WHO, 1, "cut short"),
        ("who", WHO, 31, "has lost 'RE'"),
        ("rki", RKI_DISTRICTS, 1, "cut short"),
        ("rki", RKI_DISTRICTS, 217, "has lost '16063'"),
        ("rki", RKI_NATIONAL, 3 * 15, "ends on"),
        ("rki-deaths", publishers.DEATHS_NATIONAL, 15, "ends on"),
        ("rki-deaths", publishers.DEATHS_STATES, 1, "cut short"),
        ("rki-influenza", INFLUENZA, 2, "cut short"),
        ("rki-influenza", INFLUENZA, 34 * 3, "ends on"),
        ("rki-rsv", RSV, 6, "cut short"),
    ],
)
def test_a_file_cut_at_a_line_end_is_refused(key, name, lines_lost, cause, newer, assert_refused):
    edit_lines(newer.folder / name, lambda lines: lines[:-lines_lost])
    assert_refused(cause, key, name)


@pytest.mark.parametrize(
    ("key", "name", "lines_lost"),
    [("who", WHO, 5), ("rki-influenza", INFLUENZA, 2), ("rki", RKI_DISTRICTS, 2 * 217)],
)
def test_a_cut_shows_without_an_earlier_copy(key, name, lines_lost, newer, night, files):
    (files / name).unlink()
    edit_lines(newer.folder / name, lambda lines: lines[:-lines_lost])
    assert f"--accept-shrunk {key}" in night(key).sources[key].problem
    assert not (files / name).exists()


def test_a_file_that_ends_inside_a_row_is_refused(newer, assert_refused):
    newer.always(WHO, body((newer.folder / WHO).read_bytes()[:-3]))
    assert_refused("cut short")


@pytest.mark.parametrize(
    "change",
    [
        lambda lines: [",".join(reversed(line.split(","))) for line in lines],
        lambda lines: [f"{line},remark" for line in lines],
        lambda lines: [lines[0], *sorted(lines[1:], reverse=True)],
        lambda lines: ["\ufeff" + lines[0], *lines[1:]],
        replacing(",", ";"),
        plus("2020-09-27,IT,Italy,EURO,5,"),
        without("XXJ"),
        without("2020-03-"),
        plus("2030-01-06,FR,France,EURO,5,"),
        without("2020-03-08,FR"),
        with_counts(lambda count: count + 40),
        with_counts(lambda count: count * 97 // 100),
        with_counts(lambda count: count // 2, "FR"),
    ],
)
def test_an_ordinary_change_is_accepted(change, newer, night, files):
    edit_lines(newer.folder / WHO, change)
    found = night("who").sources["who"]
    assert (found.state, found.problem, found.last_date) == ("fresh", "", NEWER_DAY)
    assert (files / WHO).read_bytes() == (newer.folder / WHO).read_bytes()


def test_a_file_without_a_last_line_end_is_accepted(newer, night):
    newer.always(WHO, body((newer.folder / WHO).read_bytes().rstrip()))
    assert night("who").sources["who"].state == "fresh"


def test_a_mistyped_id_may_come_and_go(newer, night, files):
    (files / RKI_DISTRICTS).unlink()
    edit_lines(newer.folder / RKI_DISTRICTS, plus("2020-03-03,99999,1,1,0"))
    assert night("rki").sources["rki"].state == "fresh"
    edit_lines(newer.folder / RKI_DISTRICTS, without("99999"))
    assert night("rki").sources["rki"].state == "fresh"


@pytest.mark.parametrize("change", [without("2020-06-"), lambda lines: lines[:-5]])
def test_a_shrunk_file_needs_accepting_only_once(change, newer, night):
    edit_lines(newer.folder / WHO, change)
    assert night("who", accept=["rki"]).sources["who"].state == "stale"
    assert night("who", accept=["who"]).sources["who"].state == "fresh"
    edit_lines(newer.folder / WHO, with_counts(lambda count: count + 1))
    assert night("who").sources["who"].state == "fresh"


def test_accepting_does_not_let_future_dates_in(newer, night):
    edit_lines(newer.folder / WHO, plus(*(f"2020-12-06,{x},,,5," for x in publishers.WHO_CODES)))
    assert cases_of(night("who", accept=["who"]), "who", "FR").end == NEWER_DAY
