"""A second build from the same inputs on the same day, which has only the time to change."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from site_builder.analysis.archived_forecasts import BUILDS, FORECASTS
from site_builder.analysis.job_cache import (
    Content,
    StoredFile,
    checksum_of,
    fingerprint_of,
    program_fingerprint,
)
from site_builder.analysis.jobs import JobPool
from site_builder.config.owner import Config
from site_builder.model.dataset import STATUS_FILE, Dataset
from site_builder.site.pages.downloads import PACKAGE_FILE
from site_builder.site.pages.site import Site
from site_builder.site.publish import publish
from site_builder.site.size_limit import SiteFiles, TooLargeError, within_limit, without

# All other files carry at most the day.
WITH_THE_TIME = (STATUS_FILE, PACKAGE_FILE)


@dataclass(frozen=True)
class BuildOutcome:
    regions: int
    newest_data: date | None
    simulated: bool


@dataclass(frozen=True)
class _BuiltSite:
    """`files` has each one's checksum and size."""

    built: datetime
    outcome: BuildOutcome
    files: dict[str, tuple[str, int]]


class _AnotherSiteError(Exception):
    """The output folder no longer holds a file as it was built."""


class Publication:
    """The site that follows from these inputs."""

    def __init__(self, inputs: str, output: Path, now: datetime, pool: JobPool) -> None:
        self._inputs, self._output, self._now, self._pool = inputs, output, now, pool

    def repeat(self) -> BuildOutcome | None:
        """Gives the site the new time, if it is there already."""
        record = self._pool.recall(self._inputs)
        if not isinstance(record, _BuiltSite):
            return None
        try:
            return self._publish(self._redated(record), record.outcome)
        except _AnotherSiteError:
            return None

    def publish(
        self, site: Site, files: Callable[[], SiteFiles], say: Callable[[str], None]
    ) -> BuildOutcome:
        """Its size is known only at the end, so a site that is too large is written twice."""
        outcome = BuildOutcome(len(list(site.summaries())), site.newest_data, site.simulated)
        try:
            return self._publish(within_limit(files(), site.config.size_limit), outcome)
        except TooLargeError as excess:
            say(f"Warning: {excess.notice}")
            site.dataset.notices.insert(0, excess.notice)
            return self._publish(without(files(), excess.left_out, site.frame), outcome)

    def _publish(self, files: SiteFiles, outcome: BuildOutcome) -> BuildOutcome:
        record = _BuiltSite(self._now, outcome, {})

        def noted() -> Iterator[tuple[str, Content]]:
            for name, content in files:
                record.files[name] = checksum_of(content), len(content)
                yield name, content

        publish(noted(), self._output)
        self._pool.remember(self._inputs, record)
        return outcome

    def _redated(self, record: _BuiltSite) -> Iterator[tuple[str, Content]]:
        then, now = (f'"{each.isoformat()}"'.encode() for each in (record.built, self._now))
        for name, (checksum, size) in record.files.items():
            file = StoredFile(checksum, size, self._output / name, size, _give_up)
            yield name, bytes(file).replace(then, now, 1) if name in WITH_THE_TIME else file


def inputs_of(
    config: Config, dataset: Dataset, today: date, as_of: date | None, archive: Path | None
) -> str:
    """Today's entries of the archive are left out: their forecasts cannot be scored yet."""
    entries = archive.glob(f"{BUILDS}/{FORECASTS}") if archive else ()
    sizes = {path.parent.name: path.stat().st_size for path in entries}
    earlier = sorted(each for each in sizes.items() if each[0] < today.isoformat())
    logo = config.logo and config.logo.read_bytes()
    return fingerprint_of(program_fingerprint(), config, logo, dataset, today, as_of, earlier)


def _give_up() -> bytes:
    raise _AnotherSiteError
