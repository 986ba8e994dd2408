"""The simulation studies as figures."""

from collections.abc import Sequence

import numpy as np

from site_builder.analysis.evidence import Studies
from site_builder.config.language import Language
from site_builder.model.series import Floats
from site_builder.site.pictures.lines import Line, LineChart, Reference
from site_builder.studies.bands import Band
from site_builder.studies.seir import SeirStudy


def charts(studies: Studies, language: Language) -> dict[str, LineChart]:
    _ = language.gettext
    steps, torus = studies.steps, studies.torus
    found = _seir(studies.seir, language)
    for method, band in steps.estimates.items():
        found[f"steps-{method}"] = _against_truth(method, band, steps.truth, language, small=True)
    country = Band(torus.r, torus.lower, torus.upper)
    title = _("The country’s R from its districts")
    return found | {"torus": _against_truth(title, country, torus.true_r, language)}


def _seir(study: SeirStudy, language: Language) -> dict[str, LineChart]:
    _ = language.gettext
    days = np.arange(len(study.truth))
    changes = [Reference(x=day) for day in study.change_days]
    return {
        "seir-cases": LineChart(
            _("One simulated epidemic"),
            [
                Line(_("Newly infected"), days, study.infected),
                Line(_("Newly infectious"), days, study.infectious),
            ],
            _("Day"),
            _("People per day"),
            references=changes,
            simulated=True,
        ),
        "seir-estimate": _against_truth(
            _("The estimate from new infections"), study.estimate, study.truth, language, changes
        ),
        "seir-coverage": LineChart(
            _("How often the interval holds the truth"),
            [Line("", days, study.coverage)],
            _("Day"),
            _("Share of %(runs)s runs") % {"runs": study.runs},
            "percent",
            (min(float(np.nanmin(study.coverage)) - 0.02, 0.7), 1),
            [*changes, Reference(y=0.95)],
            simulated=True,
        ),
        "seir-infectious": _against_truth(
            _("The estimate from newly infectious cases"),
            study.from_infectious,
            study.truth,
            language,
            changes,
        ),
    }


def _against_truth(
    title: str,
    band: Band,
    truth: Floats,
    language: Language,
    references: Sequence[Reference] = (),
    small: bool = False,
) -> LineChart:
    _ = language.gettext
    days = np.arange(len(truth))
    interval = (None, None) if np.isnan(band.lower).all() else (band.lower, band.upper)
    return LineChart(
        title,
        [
            Line(_("Estimate"), days, band.r, *interval),
            Line(_("True R"), days, truth, style="dashed"),
        ],
        "" if small else _("Day"),
        _("R by day") if small else "R",
        # The same axis for every method, whatever it does.
        y_range=(0, float(truth.max()) * 1.4),
        references=[Reference(y=1), *references],
        simulated=True,
        small=small,
    )
