"""Gives each place's summary its joint answer, from the living signals of it and its neighbours."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from site_builder.analysis.estimates import sealed
from site_builder.analysis.signals import SignalSummary, ranked
from site_builder.analysis.summaries import DiseaseSummary
from site_builder.methods.levels import activity_of
from site_builder.methods.rt.joint import JointEstimate, Stratum, joint_estimates
from site_builder.model.dataset import Dataset
from site_builder.model.disease import Disease
from site_builder.model.place import Place
from site_builder.model.series import TOTAL, WEEK, Series, SeriesKey

# The world's R follows the countries that keep reporting, and districts have a model of their own.
APART = ("world", "district")
# Areas are many, and their pages and maps reach back two years.
AREA_DAYS = 108 * WEEK


def with_joint_answers(
    summaries: Mapping[str, DiseaseSummary],
    screened: Mapping[SeriesKey, Series],
    disease: Disease,
    dataset: Dataset,
) -> dict[str, DiseaseSummary]:
    """`summaries` are those of one disease, by place.

    Each country's parts are estimated by themselves, so that another's news leave their pages be.
    """
    parts: dict[str | None, list[DiseaseSummary]] = defaultdict(list)
    for each in summaries.values():
        if each.place.kind not in APART:
            parts[_outermost(each.place, dataset)].append(each)
    answered: dict[str, DiseaseSummary] = {}
    for outer, own in parts.items():
        context = [summaries[outer]] if outer and outer in summaries else []
        found = _estimates([*own, *context], screened, disease)
        answered |= {each.place.code: _answered(each, found, screened, disease) for each in own}
    return {code: answered.get(code, each) for code, each in summaries.items()}


def _outermost(place: Place, dataset: Dataset) -> str | None:
    above = [each.code for each in dataset.ancestors_of(place) if each.kind != "world"]
    return above[-1] if above else None


def _estimates(
    summaries: Sequence[DiseaseSummary], screened: Mapping[SeriesKey, Series], disease: Disease
) -> dict[Stratum, JointEstimate]:
    living = [each.newest for summary in summaries for each in _living_signals(summary)]
    return joint_estimates(
        [screened[each.series.key] for each in living],
        [each.r_series for each in living],
        disease.generation_interval,
        {each.place.code: each.place.parent for each in summaries},
    )


def _living_signals(summary: DiseaseSummary) -> Iterator[SignalSummary]:
    """Deaths follow infection by weeks, so they count only in a place that has nothing else."""
    for stratum in (summary, *summary.groups.values()):
        living = (s for s in stratum.signals if s.is_living and s not in stratum.licensed_apart)
        yield from (s for s in living if s is stratum.lead or s.signal.kind != "deaths")


def _answered(
    summary: DiseaseSummary,
    found: Mapping[Stratum, JointEstimate],
    screened: Mapping[SeriesKey, Series],
    disease: Disease,
    group: str = TOTAL,
) -> DiseaseSummary:
    groups = {key: _answered(e, found, screened, disease, key) for key, e in summary.groups.items()}
    if (joint := found.get((summary.place.code, group))) is None:
        return replace(summary, groups=groups)
    if summary.place.kind == "area":
        joint = replace(joint, r_series=joint.r_series.last(AREA_DAYS), as_known=None)
    sound = {}
    for each in summary.signals:
        if broken := joint.broken.get(key := each.newest.series.key):
            activity = activity_of(screened[key], disease.seasonal, broken)
            (newest,) = sealed([replace(each.newest, activity=activity)])
            every = [newest if one is each.newest else one for one in each.estimates]
            sound[each] = replace(each, estimates=every, shown=[*each.shown[:-1], newest])
    signals = [sound.get(each, each) for each in summary.signals]
    return replace(
        summary,
        signals=ranked(signals) if sound else signals,
        primary=sound.get(summary.primary, summary.primary),
        groups=groups,
        joint=joint,
    )
