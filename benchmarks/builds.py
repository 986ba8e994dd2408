"""Times the site's builds beside those of an earlier commit, for docs/performance.md.

python benchmarks/builds.py DOWNLOADS [--as-of DATE] [--baseline COMMIT]
python benchmarks/builds.py DOWNLOADS --years 10 [--baseline none]
python benchmarks/builds.py --example

DOWNLOADS is a full download cache, which is only read. Run it on an otherwise idle machine.
"""

import argparse
import csv
import gzip
import hashlib
import io
import json
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from processes import CHECKOUT, STARTED, Cost, cost_of_build

RELEASE = "1ce85f6"
# How far the publishers' live files reached when their sizes were last seen.
LIVE_UNTIL = datetime(2026, 12, 31, tzinfo=UTC)
# The source that has a new week on the usual night. Each line of its file begins with the week.
WEEKLY_SOURCE, WEEKLY_FILE = "rki-influenza", "IfSG_Influenzafaelle.tsv"

Figures = dict[str, tuple[float, str]]


@dataclass(frozen=True)
class Machine:
    """One version of the program, with a folder for its cache, its downloads and its site."""

    code: Path
    folder: Path
    flags: tuple[str, ...]

    @property
    def site(self) -> Path:
        return self.folder / "site"

    @property
    def downloads(self) -> Path:
        return self.folder / "downloads"

    def with_downloads(self, downloads: Path) -> "Machine":
        self.downloads.mkdir(parents=True)
        for path in filter(Path.is_file, downloads.iterdir()):
            shutil.copyfile(path, self.downloads / path.name)
        return self

    def build(self, later: timedelta = timedelta()) -> Cost:
        flags = *self.flags, "--data", self.downloads
        return cost_of_build(self.folder, self.site, *flags, code=self.code, now=STARTED + later)

    def files(self) -> list[Path]:
        return [path for path in self.site.rglob("*") if path.is_file()]

    def digests(self) -> dict[Path, bytes]:
        return {
            path.relative_to(self.site): hashlib.sha256(path.read_bytes()).digest()
            for path in self.files()
        }


def measure(machine: Machine, downloads: Path | None) -> Figures:
    cold = machine.build()
    digests = machine.digests()
    again = [machine.build(timedelta(seconds=later)) for later in (1, 2, 3)]
    figures = {
        **_rows("Cold", cold),
        **_rows("Unchanged, best of three", min(again, key=lambda cost: cost.seconds)),
        **_contents(machine),
    }
    if downloads:
        other = replace(machine, folder=machine.folder / "night").with_downloads(downloads)
        figures |= usual_night(other, _newest_week(machine.site), digests)
    return figures


def years_on(machine: Machine, years: int) -> Figures:
    """One cold build, with the sources stretched to the live files' length and so many years."""
    now = LIVE_UNTIL.replace(year=LIVE_UNTIL.year + years)
    command = sys.executable, Path(__file__).with_name("stretched.py"), now.date()
    flags = *machine.flags, "--data", machine.downloads
    cost = cost_of_build(
        machine.folder, machine.site, *flags, code=machine.code, now=now, command=command
    )
    sizes: Counter[str] = Counter()
    for path in machine.files():
        sizes[path.suffix] += path.stat().st_size
    kinds = (".csv", ".json", ".parquet", ".html", ".png", ".svg")
    by_kind = {f"Size of all {kind}": (sizes[kind] / 1e6, "MB") for kind in kinds}
    return _rows(f"Cold, at the end of {now.year}", cost) | _contents(machine) | by_kind


def _contents(machine: Machine) -> Figures:
    files = machine.files()
    tables = (machine.site / "data" / name for name in ("headlines.csv", "groups.csv"))
    rows = (
        row
        for path in filter(Path.exists, tables)
        for row in csv.DictReader(path.read_text("utf-8").splitlines())
    )
    pages = sorted((path for path in files if path.suffix == ".html"), key=_size)
    return {
        "Size of the site": (sum(map(_size, files)) / 1e6, "MB"),
        "Files of the site": (len(files), ""),
        "Current answers, by disease, place and age": (sum(bool(row["r"]) for row in rows), ""),
        "Heaviest page with its styles, gzipped": (max(map(_weight, pages[-50:])) / 1e3, "kB"),
    }


def _size(path: Path) -> int:
    return path.stat().st_size


def _weight(page: Path) -> int:
    """What scripts fetch besides is measured by tests/browser/test_first_load.py."""
    loads = re.findall(
        r'<(?:link rel="stylesheet" href|script src)="([^"]+)', page.read_text("utf-8")
    )
    files = page, *(page.parent / name for name in loads)
    return sum(len(gzip.compress(path.read_bytes(), 6)) for path in files)


def usual_night(machine: Machine, week: str, cold: dict[Path, bytes]) -> Figures:
    """A machine that has never seen the newest week builds without it, and a day later with it."""
    with _before(week, machine.downloads / WEEKLY_FILE):
        machine.build(timedelta(days=-1))
    before = {path: path.stat().st_ino for path in machine.files()}
    cost, digests = machine.build(), machine.digests()
    written = sum(before.get(path) != path.stat().st_ino for path in machine.files())
    differing = sum(cold.get(name) != digests.get(name) for name in cold.keys() | digests.keys())
    return {
        **_rows("Usual night", cost),
        "Usual night, files written": (written, ""),
        "Usual night, files that differ from the cold build": (differing, ""),
    }


def _rows(what: str, cost: Cost) -> Figures:
    return {
        what: (cost.seconds, "s"),
        f"{what}, processor time": (cost.processor_seconds, "s"),
        f"{what}, peak memory": (cost.megabytes, "MB"),
    }


def _newest_week(site: Path) -> str:
    source = json.loads((site / "status.json").read_bytes())["sources"][WEEKLY_SOURCE]
    return f"{date.fromisoformat(source['last_date']):%G-W%V}"


@contextmanager
def _before(week: str, path: Path) -> Iterator[None]:
    whole = path.read_bytes()
    header, *lines = whole.splitlines(keepends=True)
    path.write_bytes(b"".join([header, *(line for line in lines if line < week.encode())]))
    yield
    path.write_bytes(whole)


def unpacked(commit: str, folder: Path) -> Path:
    done = subprocess.run(["git", "archive", commit], cwd=CHECKOUT, stdout=subprocess.PIPE)
    if done.returncode:
        raise SystemExit(f"this clone lacks {commit}; fetch it, or give another --baseline")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def table(figures: dict[str, Figures]) -> Iterator[str]:
    """A column for each version, and with two of them their ratio."""
    ours, *baselines = figures.values()
    headings = ["Figure", *figures, *["Ratio"] * len(baselines)]
    yield from (f"| {' | '.join(headings)} |", "|---" * len(headings) + "|")
    for what, (new, unit) in ours.items():
        old = [each[what][0] for each in baselines]
        shown = (f"{each:,.{int(unit == 's')}f} {unit}".strip() for each in (new, *old))
        ratios = (f"{new / each:.2f}" if each else "" for each in old)
        yield f"| {' | '.join([what, *shown, *ratios])} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    data = parser.add_mutually_exclusive_group(required=True)
    data.add_argument("downloads", nargs="?", type=Path)
    data.add_argument("--example", action="store_true", help="it has no usual night")
    parser.add_argument("--as-of", metavar="DATE")
    parser.add_argument("--baseline", metavar="COMMIT", default=RELEASE, help="or none")
    parser.add_argument("--years", type=int, help="only the size, so long after the live files")
    given = parser.parse_args()
    if given.downloads and not (given.downloads / WEEKLY_FILE).is_file():
        parser.error(f"{given.downloads} lacks files; fill it with rt-monitor build --data")
    if given.years is not None and (given.example or given.as_of):
        parser.error("--years stretches the whole of DOWNLOADS, and takes no --example or --as-of")
    flags = ["--example" if given.example else "--offline"]
    flags += [f"--as-of={given.as_of}"] if given.as_of else []
    figures, addresses = {}, []
    with tempfile.TemporaryDirectory() as scratch:
        codes = {"This checkout": CHECKOUT}
        if given.baseline != "none":
            codes[given.baseline] = unpacked(given.baseline, Path(scratch, "baseline"))
        for name, code in codes.items():
            machine = Machine(code, Path(scratch, "machine"), tuple(flags))
            if given.downloads:
                machine.with_downloads(given.downloads)
            if given.years is None:
                figures[name] = measure(machine, given.downloads)
            else:
                figures[name] = years_on(machine, given.years)
            addresses.append({path.relative_to(machine.site) for path in machine.files()})
            shutil.rmtree(machine.folder)
    print(*table(figures), sep="\n")
    for theirs in addresses[1:]:
        lost = sorted(theirs - addresses[0])
        print(f"\nAddresses of {given.baseline} that are lost: {len(lost)}", *lost[:50], sep="\n")


if __name__ == "__main__":
    main()
