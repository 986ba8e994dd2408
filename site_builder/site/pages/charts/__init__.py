"""The figures of the pages on methods and evidence, by name."""

from site_builder.config.language import Language
from site_builder.site.pages.charts import assumptions, forecasts, validation
from site_builder.site.pages.site import Site
from site_builder.site.pictures.lines import LineChart


def charts_of(site: Site, language: Language) -> dict[str, LineChart]:
    return {
        **validation.charts(site.analysis.studies, language),
        **assumptions.charts(site, language),
        **forecasts.charts(site, language),
    }
