"""One series through the pipeline."""

from dataclasses import replace

from site_builder.analysis.assumptions import Request, Step, assume
from site_builder.analysis.pipeline import analyse
from site_builder.model.dataset import Dataset, SourceStatus


def estimated(series, disease="covid-19"):
    series = replace(series, disease=disease)
    sources = {series.source: SourceStatus(series.source, "Table", "own")}
    dataset = replace(Dataset.of_table([series]), sources=sources)
    request = Request(Step.ESTIMATE | Step.SUMMARISE)
    return analyse(dataset, {disease: assume(disease)}, series.end, request).estimates[series.key]
