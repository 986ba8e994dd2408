"""The nightly job."""

from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

from site_builder.analysis.assumptions import WHOSE_INTERVAL, Assumptions, Request
from site_builder.analysis.job_cache import fingerprint_of
from site_builder.analysis.jobs import JobPool
from site_builder.analysis.site_analysis import analyse_site, submit_studies
from site_builder.analysis.table import check_steps
from site_builder.config.diseases import DatedBy
from site_builder.config.owner import Config
from site_builder.ingest.gather import DataChoice, gather
from site_builder.ingest.revisions import RevisionStore, record_revisions, with_revisions_until
from site_builder.model.dataset import Dataset
from site_builder.model.errors import MonitorError
from site_builder.model.progress import Progress
from site_builder.site.archive import append_to_archive, check_archive
from site_builder.site.outdated import with_outdated
from site_builder.site.pages.assemble import site_files
from site_builder.site.pages.site import Site
from site_builder.site.publish import claimed
from site_builder.site.rebuild import BuildOutcome, Publication, inputs_of
from site_builder.site.size_limit import SiteFiles


@dataclass(frozen=True)
class Destination:
    output: Path
    work_cache: Path
    archive: Path | None = None


@dataclass(frozen=True)
class Overrides:
    """What the flags say of an owner's table, beyond the keys of the configuration."""

    dated_by: DatedBy | None = None
    holidays: str | None = None
    serial_interval: tuple[float, float] | None = None
    profile: list[float] | None = None


def build(
    config: Config,
    origin: DataChoice,
    destination: Destination,
    now: datetime,
    progress: Progress,
    overrides: Overrides,
) -> BuildOutcome:
    if destination.archive:
        check_archive(destination.archive)
    store = RevisionStore(origin.data, destination.archive)
    with claimed(destination.output) as output, JobPool(destination.work_cache) as pool:
        progress.stage("Reading the counts")
        if not config.cases:
            # A table is read at once, and its faults should be named without waiting for these.
            submit_studies(pool)
        revise = partial(_with_revisions, store=store, config=config, origin=origin, now=now)
        is_chosen = config.disease is not None
        dataset, config = gather(
            config, origin, output, now.date(), progress, revise, pool.run_here
        )
        config = _with_interval(config, overrides, is_chosen)
        if config.cases:
            check_steps(dataset.series, Request())
        # The archive is the record of what was said about the real world on the day.
        archive = None if dataset.simulated or origin.as_of else destination.archive
        assumptions = _assumptions(config, overrides)
        inputs = inputs_of(config, dataset, now.date(), origin.as_of, archive)
        inputs = fingerprint_of(inputs, overrides)
        publication = Publication(inputs, output, now, pool)
        if not (outcome := publication.repeat()):
            progress.stage("Estimating and forecasting")
            today = origin.as_of or now.date()
            analysis = analyse_site(dataset, config, assumptions, today, pool, archive)
            for note in analysis.notes:
                progress.say(f"Note: {note.text}")
            site = Site(config, dataset, analysis, now, origin.as_of)
            progress.stage("Drawing plots and writing pages")

            def files() -> SiteFiles:
                made = site_files(site, pool, progress.advance)
                return with_outdated(made, site, output, archive)

            outcome = publication.publish(site, files, progress.say)
        if archive:
            append_to_archive(output, archive, now)
        if archive and not config.cases:
            store.restock_archive()
    return outcome


def _with_interval(config: Config, overrides: Overrides, is_chosen: bool) -> Config:
    """Only the table can tell which disease it is for, unless one `is_chosen`."""
    own = {"serial_interval": overrides.serial_interval, "profile": overrides.profile}
    if not any(own.values()):
        return config
    if len(config.diseases) > 1 and not is_chosen:
        raise MonitorError(WHOSE_INTERVAL)
    disease = config.diseases[config.lead_disease].model_copy(update=own | {"basis": None})
    return config.model_copy(update={"diseases": config.diseases | {config.lead_disease: disease}})


def _assumptions(config: Config, overrides: Overrides) -> dict[str, Assumptions]:
    """By disease, the owner's choice first. A table of no named disease is one of any."""
    named = not config.cases or config.disease is not None
    return {
        key: Assumptions(
            config.diseases[key].as_disease(key),
            named,
            False,
            overrides.dated_by,
            overrides.holidays,
        )
        for key in sorted(config.diseases, key=lambda key: key != config.lead_disease)
    }


def _with_revisions(
    dataset: Dataset, store: RevisionStore, config: Config, origin: DataChoice, now: datetime
) -> Dataset:
    if origin.as_of:
        return with_revisions_until(dataset, store, origin.as_of, config.sources)
    return record_revisions(dataset, store, now, not origin.offline, config.sources)
