"""Where things are in the site. Pages are relative to a language's folder, files to the root."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from site_builder.analysis.signals import SignalSummary
from site_builder.analysis.summaries import DiseaseSummary
from site_builder.config.features import FEATURES
from site_builder.model.place import Place
from site_builder.site.pictures.markers import View

# Where `rt-monitor serve` shows a site that has no public address yet.
LOCAL_URL = "http://127.0.0.1:8000/"
PLACES = "place/"


class DiseaseInPlace(Protocol):
    @property
    def disease(self) -> str: ...
    @property
    def place(self) -> Place: ...
    @property
    def slug(self) -> str: ...


@dataclass(frozen=True)
class Addresses:
    """The lead disease's pages have no folder. Without a front page, neither has its overview."""

    lead_disease: str
    has_front: bool = False

    def folder(self, disease: str) -> str:
        return "" if disease == self.lead_disease else f"{disease}/"

    def overview(self, disease: str) -> str:
        return f"{disease}/" if self.has_front else self.folder(disease)

    def region(self, summary: DiseaseInPlace) -> str:
        if not has_region_pages(summary.place):
            return place_page(summary.slug)
        own = FEATURES.folders.get(summary.place.code) if summary.place.kind == "country" else None
        return f"{self.folder(summary.disease)}{own}/" if own else self.regular(summary)

    def regular(self, summary: DiseaseInPlace) -> str:
        return f"{self.folder(summary.disease)}region/{summary.slug}/"

    def spelt_out(self, summary: DiseaseInPlace) -> str:
        """The form that holds for every disease."""
        return f"{summary.disease}/region/{summary.slug}/"


def has_place_page(place: Place) -> bool:
    return place.kind in ("country", "state") or is_local(place) or place.is_mapped


def is_local(place: Place) -> bool:
    """There are too many of these to give each a feed, a badge and pictures to pass on."""
    return place.kind in ("district", "area")


def has_shared_files(place: Place) -> bool:
    return has_place_page(place) and not is_local(place)


def has_region_pages(place: Place) -> bool:
    """A page and pictures for each disease."""
    return place.kind != "area"


def place_page(slug: str) -> str:
    return f"{PLACES}{slug}/"


def place_file(slug: str, language: str, name: str) -> str:
    return f"{language}/{place_page(slug)}{name}"


def page_file(language: str, page: str) -> str:
    """Links name index.html, because nothing adds it when the site is read from disk."""
    return f"{language}/{page}index.html"


def data_file(summary: DiseaseSummary, suffix: str, signal: SignalSummary | None = None) -> str:
    """Without a signal, the primary one's. All reported cases share one table."""
    plain = summary.plain_signals if suffix == "csv" else [summary.primary]
    own = f".{signal.key}" if signal and signal not in plain else ""
    return f"data/{summary.disease}/{summary.slug}{own}.{suffix}"


def joint_file(summary: DiseaseSummary) -> str | None:
    """None where the place's answer is that of its only signal."""
    if summary.joint is None or (len(summary.signals) == 1 and not summary.joint.borrowed):
        return None
    return f"data/{summary.disease}/{summary.slug}.joint.json"


def forecasts_file(summary: DiseaseSummary) -> str:
    return f"data/{summary.disease}/{summary.slug}.forecasts.csv"


def may_lead(summary: DiseaseSummary, signal: SignalSummary) -> bool:
    """One that is passed over while it is broken keeps its pictures, and the links to them."""
    is_large = not is_local(summary.place)
    return signal is summary.lead or (is_large and summary.left_out.get(signal) == "broken")


def views_of(summary: DiseaseSummary, signal: SignalSummary) -> dict[View, str]:
    """A signal's pictures with their file names. With two each, districts would fill the site."""
    if signal is not summary.primary:
        return {"recent": f"recent.{signal.key}"} if may_lead(summary, signal) else {}
    if summary.place.kind == "district":
        return {"history": "history"}
    return {"recent": "recent", "history": "history"}


def plot_file(summary: DiseaseSummary, name: str, language: str, suffix: str) -> str:
    return f"plots/{summary.disease}/{summary.slug}/{name}.{language}.{suffix}"


def preview_file(summary: DiseaseSummary, language: str) -> str:
    """The picture of a link preview."""
    names = list(views_of(summary, summary.lead).values())
    return plot_file(summary, names[0 if summary.lead.headline.estimate else -1], language, "png")


def methods_file(summary: DiseaseSummary, suffix: str) -> str:
    return f"data/methods/{summary.slug}.{suffix}"


def map_file(disease: str, kind: str, country: str | None) -> str:
    if country and kind == "own":
        # The code of an owner's place may be any text.
        country = hashlib.sha256(country.encode()).hexdigest()[:8]
    own = f"-{country.lower()}" if country and country not in FEATURES.folders else ""
    return f"data/maps/{disease}-{kind}{own}.json"


def ilmenau_file(name: str) -> str:
    return f"data/estimates/{name}_R.csv"


def logo_file(logo: Path) -> str:
    return f"static/logo{logo.suffix.lower()}"


def chart_file(name: str, language: str) -> str:
    return f"plots/{name}.{language}.svg"
