"""Writes the run's summary, and tells a later job what the owner must do and has not yet heard.

Usage: summarise.py STATUS_JSON BUILD_LOG ARCHIVE [TIME …], with the times at which the repository
was active. It needs only the standard library.
"""

import gzip
import json
import os
import re
import sys
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

# GitHub drops a summary of more than 1 MiB.
MOST_NOTICES, LONGEST_TEXT, LOG_LINES = 50, 2000, 15
ADVICE = "`docs/troubleshooting.md` says what to do."
ENTRY_NAME = "%Y-%m-%dT%H%M%SZ"
FAILURES = {"stale": "could not be refreshed", "missing": "has no usable copy"}
# Most failures pass. After so many days one will not, and the owner has to step in.
DAYS_TO_PASS = {"stale": 7, "missing": 2}
# A file that was refused as implausible is believed within four weeks, unless it is cut short.
DAYS_TO_BELIEVE = 35
# GitHub switches a public repository's schedule off after so many days without activity.
QUIET_DAYS, WARNING_DAYS = 60, (50, 57)

Status = dict[str, Any]


def main(status_file: str, log: str, archive: str, *active: str) -> None:
    if not Path(status_file).exists():
        append("GITHUB_STEP_SUMMARY", failure(Path(log)))
        return
    status = json.loads(Path(status_file).read_bytes())
    runs = [status, *earlier_runs(Path(archive), datetime.fromisoformat(status["built"]))]
    tasks, told = tasks_of(runs, active), tasks_of(runs[1:], active)
    append("GITHUB_STEP_SUMMARY", report(status, list(tasks.values())))
    news = "; ".join(task for key, task in tasks.items() if key not in told)
    append("GITHUB_OUTPUT", [f"built={status['built']}", f"news={news}"])


def earlier_runs(archive: Path, built: datetime) -> Iterator[Status]:
    """The newest first, and far enough back to know what the last of them has told the owner."""
    paths = sorted(archive.glob("*/*/status.json.gz"), reverse=True)
    horizon = None
    for path in (each for each in paths if each.parent.name < f"{built:{ENTRY_NAME}}"):
        # After a damaged entry the owner is told again, which is the smaller harm.
        with suppress(OSError, EOFError, zlib.error, ValueError, KeyError):
            status = json.loads(gzip.decompress(path.read_bytes()))
            horizon = horizon or day_of(status) - timedelta(DAYS_TO_BELIEVE)
            yield status
            if day_of(status) <= horizon:
                return


def tasks_of(runs: Sequence[Status], active: Sequence[str]) -> dict[object, str]:
    """What the owner has to do as of the first of these runs, by what makes it the same task."""
    tasks: dict[object, str] = {}
    for key, source in (runs[0]["sources"] if runs else {}).items():
        if source["state"] in FAILURES:
            since = failing_since(key, runs)
            is_refused = source.get("fault") == "implausible"
            wait = DAYS_TO_BELIEVE if is_refused else DAYS_TO_PASS[source["state"]]
            if (day_of(runs[0]) - since).days >= wait:
                tasks[key] = f"{key} {FAILURES[source['state']]}, now for {wait} days or more"
    if runs and (last := last_activity(active)):
        quiet = (day_of(runs[0]) - last).days
        # A schedule that outlives the limit shows that GitHub counts other activity too.
        if WARNING_DAYS[0] <= quiet <= QUIET_DAYS:
            tasks[max(day for day in WARNING_DAYS if day <= quiet)] = (
                f"GitHub may switch this schedule off on {last + timedelta(QUIET_DAYS)}, after "
                f"{QUIET_DAYS} days without activity: push any commit to main before then"
            )
    return tasks


def failing_since(key: str, runs: Sequence[Status]) -> date:
    since = day_of(runs[0])
    for run in runs:
        if run["sources"].get(key, {}).get("state") not in FAILURES:
            break
        since = day_of(run)
    return since


def last_activity(times: Sequence[str]) -> date | None:
    """An answer of GitHub's that is no time tells nothing."""
    days = []
    for text in times:
        with suppress(ValueError):
            days.append(datetime.fromisoformat(text).date())
    return max(days, default=None)


def day_of(status: Status) -> date:
    return datetime.fromisoformat(status["built"]).date()


def failure(log: Path) -> list[str]:
    ending = log.read_text("utf-8", "replace").splitlines()[-LOG_LINES:]
    return [
        "## The build failed",
        "",
        f"The published site stays as it was. {ADVICE} The log ends with:",
        "",
        *(f"    {line[:LONGEST_TEXT]}" for line in ending),
    ]


def report(status: Status, tasks: list[str]) -> list[str]:
    sources = status["sources"]
    remarks = [f"{key}: {each['problem']}" for key, each in sources.items() if each["problem"]]
    remarks += status["notices"][:MOST_NOTICES]
    if len(status["notices"]) > MOST_NOTICES:
        remarks.append("status.json has further notices")
    return [
        f"## Built at {status['built']}",
        "",
        f"**This needs you.** {ADVICE}" if tasks else "Nothing needs doing.",
        "",
        *(f"- {task}" for task in tasks),
        "",
        "| Source | State | Newest data |",
        "|---|---|---|",
        *(f"| {key} | {state_of(s)} | {s['last_date'] or ''} |" for key, s in sources.items()),
        "",
        *(f"- {literal(remark)}" for remark in remarks),
    ]


def state_of(source: Status) -> str:
    marks = {"overdue": "overdue", "revised": "history revised", "held_back": "values held back"}
    return ", ".join([source["state"], *(mark for key, mark in marks.items() if source.get(key))])


def literal(text: str) -> str:
    """A code span, in which a publisher's text can become no link, image, mention or markup."""
    line = " ".join(text.split())[:LONGEST_TEXT]
    fence = "`" + max(re.findall("`+", line), key=len, default="")
    return f"{fence} {line} {fence}"


def append(variable: str, lines: list[str]) -> None:
    with Path(os.environ[variable]).open("a", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in lines)


if __name__ == "__main__":
    main(*sys.argv[1:])
