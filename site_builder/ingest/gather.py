"""Decides what a site is built from, and when it is better not to build it."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from site_builder.config.diseases import built_in_diseases, key_of_disease
from site_builder.config.idle_keys import idle_keys
from site_builder.config.owner import Config
from site_builder.config.sections import DiseaseSection, unknown
from site_builder.ingest import as_of
from site_builder.ingest.download.cache import Runner, run_now
from site_builder.ingest.example.world import example_dataset
from site_builder.ingest.sources.own import own_dataset
from site_builder.ingest.sources.public import NOTHING_OF_USE, load_public
from site_builder.ingest.tables import TableOptions
from site_builder.ingest.vetting import without_absurd
from site_builder.methods.screening.plausibility import held_back_note
from site_builder.model.dataset import STATUS_FILE, Dataset
from site_builder.model.errors import MonitorError
from site_builder.model.progress import Progress
from site_builder.model.series import OWN_SOURCE, Series

_NAMED_SERIES = 3


@dataclass(frozen=True)
class DataChoice:
    """The command line's choices about the data."""

    data: Path
    offline: bool = False
    mirror: str | None = None
    example: bool = False
    strict: bool = False
    as_of: date | None = None
    accept_shrunk: tuple[str, ...] = ()
    table_options: TableOptions = field(default_factory=TableOptions)


def gather(
    config: Config,
    origin: DataChoice,
    output: Path,
    today: date,
    progress: Progress,
    revise: Callable[[Dataset], Dataset] = lambda dataset: dataset,
    run: Runner = run_now,
) -> tuple[Dataset, Config]:
    """The data, and the configuration with each disease's sources as they really are.

    `revise` gets the public sources' data before any look back, and may add their revisions.
    `run` reads the files, and may remember what it read.
    """
    if config.logo and not config.logo.is_file():
        raise MonitorError(f"logo: there is no file {config.logo}")
    if origin.example:
        dataset = example_dataset(today)
    elif config.cases:
        dataset, config = _own(config.cases, config, origin, today, progress)
    else:
        dataset = _public(config, origin, output, today, progress, run)
        dataset = dataset if dataset.simulated or config.simulated else revise(dataset)
    dataset = as_configured(dataset, config)
    dataset.notices += idle_keys(config, dataset.simulated, dataset.sources, dataset.places)
    if not config.cases and replace(origin.table_options, as_of=None) != TableOptions():
        dataset.notices.append("the flags that describe a table have no effect without --cases")
    dataset.simulated |= config.simulated
    dataset.notices += _stray_interventions(config, dataset)
    if origin.as_of:
        dataset = as_of.until(dataset, origin.as_of)
    dataset = without_absurd(dataset)
    dataset.notices += _held_back(dataset)
    dataset.series = [each for each in dataset.series if each.last_report or not each.held_back]
    if not any(series.source in _source_keys(config) for series in dataset.series):
        cause = f"up to --as-of {origin.as_of}" if origin.as_of else "for the configured diseases"
        raise MonitorError(f"there are no counts {cause}")
    _tell(dataset, progress)
    return dataset, config


def _own(
    table: Path, config: Config, origin: DataChoice, today: date, progress: Progress
) -> tuple[Dataset, Config]:
    key, options = config.lead_disease, origin.table_options
    dataset = own_dataset(table, options, config, today, progress.say)
    known = built_in_diseases() | {key: vars(each) for key, each in config.diseases.items()}
    keys = {
        name: key_of_disease(name, known) for name in sorted({s.disease for s in dataset.series})
    }
    dataset.series = [replace(each, disease=keys[each.disease]) for each in dataset.series]
    if config.disease and config.disease not in keys.values():
        raise MonitorError(f"the disease is {config.disease}, but the table has {', '.join(keys)}")
    diseases = {
        key: (config.diseases.get(key) or DiseaseSection(**stated)).model_copy(
            update={"sources": [OWN_SOURCE]}
        )
        for key, stated in known.items()
        if key in keys.values()
    }
    lead = config.disease or (None if list(diseases) == [key] else next(iter(diseases)))
    return dataset, config.model_copy(update={"diseases": diseases, "disease": lead})


def _tell(dataset: Dataset, progress: Progress) -> None:
    for status in dataset.sources.values():
        if status.problem:
            progress.say(f"Warning: {status.key} is {status.state}: {status.problem}")
        if status.overdue:
            progress.say(f"Warning: {status.key} is overdue: its data end on {status.last_date}")
    for notice in dataset.notices:
        progress.say(f"Note: {notice}")


def _held_back(dataset: Dataset) -> list[str]:
    """A slip in a whole file is one piece of news, and status.json lists the rest."""
    by_source: dict[str, list[str]] = {}
    for each in dataset.series + dataset.deaths:
        name = " ".join(
            filter(None, [each.disease, each.signal.kind, "in", each.region, each.group])
        )
        if note := held_back_note(each, name):
            by_source.setdefault(each.source, []).append(note)
    notices = []
    for source, notes in by_source.items():
        notices += [f"{source}: {note}" for note in notes[:_NAMED_SERIES]]
        if more := len(notes[_NAMED_SERIES:]):
            notices.append(f"{source}: values are also held back in {more} more series")
    return notices


def _source_keys(config: Config) -> list[str]:
    return [key for disease in config.diseases.values() for key in disease.sources]


def _public(
    config: Config, origin: DataChoice, output: Path, today: date, progress: Progress, run: Runner
) -> Dataset:
    if not config.diseases[config.lead_disease].sources:
        raise MonitorError(f"the disease {config.lead_disease!r} has no sources; give --cases FILE")
    keys = _source_keys(config)
    dataset = load_public(
        keys,
        origin.data,
        today=today,
        offline=origin.offline,
        mirror=origin.mirror,
        config=config,
        as_of=origin.as_of,
        run=run,
        accept=origin.accept_shrunk,
        on_progress=progress.detail,
    )
    if any(series.source in keys for series in dataset.series):
        return dataset
    statuses = [dataset.sources[key] for key in dict.fromkeys(keys)]
    if read := [each.key for each in statuses if each.problem == NOTHING_OF_USE]:
        causes = [each for each in dataset.notices if each.startswith(f"{read[0]}: ")]
        raise MonitorError("; ".join([f"sources.{read[0]}: {NOTHING_OF_USE}", *causes]))
    problem = statuses[0].problem
    if origin.strict or _is_real_site(output):
        raise MonitorError(
            f"no usable copy of any source ({problem}), so {output} is untouched. Try again later"
        )
    if origin.offline:
        raise MonitorError(
            f"{origin.data} holds no source's files; build once without --offline, or use --example"
        )
    progress.say(f"No source could be reached ({problem}).")
    progress.say("Nothing is cached, so this is the embedded example: its data are simulated.")
    return example_dataset(today)


def _is_real_site(output: Path) -> bool:
    try:
        sources = json.loads((output / STATUS_FILE).read_bytes())["sources"]
        return any(each["state"] != "simulated" for each in sources.values())
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return False


def _stray_interventions(config: Config, dataset: Dataset) -> list[str]:
    named = dict.fromkeys(code for each in config.interventions for code in each.regions or ())
    strays = [code for code in named if code not in dataset.places]
    return [f"interventions: {unknown('region', code, list(dataset.places))}" for code in strays]


def as_configured(dataset: Dataset, config: Config) -> Dataset:
    """A disease that lists another's source gets the series of that source's main disease."""
    users = _diseases_by_source(config)

    def is_lent(series: Series, disease: str) -> bool:
        source = config.sources.get(series.source)
        return bool(
            source and disease not in source.diseases and series.disease == source.main_disease
        )

    series = [
        each if key == each.disease else replace(each, disease=key)
        for each in dataset.series
        for key in users.get(each.source, ())
        if key == each.disease or is_lent(each, key)
    ]
    # The example has every source, and a download only those that are needed.
    sources = {k: s for k, s in dataset.sources.items() if k in users or not dataset.simulated}
    deaths = [each for each in dataset.deaths if each.source in users]
    return replace(dataset, series=series, sources=sources, deaths=deaths)


def _diseases_by_source(config: Config) -> dict[str, list[str]]:
    """A companion keeps the diseases that it is declared for."""
    users: dict[str, list[str]] = {}
    for key, disease in config.diseases.items():
        for source in disease.sources:
            users.setdefault(source, []).append(key)
    for source in sorted(users.keys() & config.sources.keys()):
        for companion in config.sources[source].companions:
            if config.sources[companion].enabled:
                users.setdefault(companion, config.sources[companion].diseases)
    return users
