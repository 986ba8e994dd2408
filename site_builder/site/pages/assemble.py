"""Every file of the site. Those of one place are jobs, made again only when their data change."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

from site_builder.analysis.job_cache import Content
from site_builder.analysis.jobs import JobPool
from site_builder.analysis.summaries import DiseaseSummary
from site_builder.config import STATIC
from site_builder.config.features import FEATURES
from site_builder.config.language import Language
from site_builder.ingest.sources.outlines import outline_notices
from site_builder.site.pages import addresses, chart_data, downloads
from site_builder.site.pages.answers import answer_of
from site_builder.site.pages.articles import article_pages, charts_of
from site_builder.site.pages.downloads import region_files
from site_builder.site.pages.encoding import FileJob, Files
from site_builder.site.pages.overviews import front_page, overview_pages
from site_builder.site.pages.place_groups import GroupJobs
from site_builder.site.pages.place_pages import place_files, place_pages
from site_builder.site.pages.region_pages import Charts, ilmenau_names, region_page
from site_builder.site.pages.region_pictures import picture_files
from site_builder.site.pages.render import Renderer, page_files, renderers_of
from site_builder.site.pages.rows import place_rows
from site_builder.site.pages.search import search_files, submit_towns
from site_builder.site.pages.sharing import feed_file
from site_builder.site.pages.site import Frame, Page, Site
from site_builder.site.pages.situation import Situation, situation_of
from site_builder.site.pictures.lines import LineChart, line_picture

# Gives some files when it is called, and may wait for a job to do so.
FileBatch = Callable[[], Mapping[str, Content]]


def site_files(
    site: Site, pool: JobPool, on_progress: Callable[[int, int], None]
) -> Iterator[tuple[str, Content]]:
    """The workers make the places' files while this process makes those about the whole site."""
    frame, grouping = site.frame, GroupJobs(site, pool)
    charts = {language.code: charts_of(site, language) for language in site.frame.languages}
    jobs = [*grouping.submit_files(), *_charts(charts, pool)]
    jobs.append(submit_towns(site, pool))
    jobs += _methods(site, pool)
    rows = place_rows(site.places, site.addresses)
    places = list(place_pages(site, rows))
    jobs += [pool.submit_files(place_files, frame, *each) for each in places]
    groups, situation = grouping.result(), situation_of(site, rows)
    lists = list(overview_pages(site, groups, rows, situation))
    drawn = (each for each in site.summaries() if addresses.has_region_pages(each.place))
    regions = {each: region_page(site, each, groups, charts) for each in drawn}
    jobs += [pool.submit_files(page_files, frame, page) for page in lists]
    jobs += _regions(site, regions, pool)
    general = list(article_pages(site, list(situation.tallies)))
    if site.addresses.has_front:
        general.append(front_page(site, groups, rows, grouping.world_maps()))
    listed = [*general, *lists, *(page for _, page in places), *regions.values()]
    parts: list[FileBatch] = [
        partial(_general_files, site, situation, general, charts, [page.path for page in listed]),
        partial(downloads.open_data_files, site),
        partial(_static_files, site.config.logo),
        *(job.result for job in jobs),
    ]
    parquet = downloads.ParquetFiles()
    for done, part in enumerate(parts, start=1):
        yield from parquet.taken_from(part())
        on_progress(done, len(parts))
    yield from parquet.files()


def _regions(site: Site, pages: Mapping[DiseaseSummary, Page], pool: JobPool) -> Iterator[FileJob]:
    for summary, page in pages.items():
        yield pool.submit_files(_region, site.frame, summary, page, ilmenau_names(site, summary))


def _region(frame: Frame, summary: DiseaseSummary, page: Page, ilmenau: Mapping[str, str]) -> Files:
    files = region_files(summary, ilmenau, frame.languages, frame.simulated)
    files |= picture_files(frame, summary) | page_files(frame, page)
    spelt_out = frame.addresses.spelt_out(summary)
    if addresses.has_shared_files(summary.place) and spelt_out not in (page.path, *page.twins):
        files |= dict(each.redirect(spelt_out, page.path) for each in renderers_of(frame))
    return files


def _methods(site: Site, pool: JobPool) -> Iterator[FileJob]:
    for summary in site.compared:
        paths = addresses.methods_file(summary, "csv"), addresses.methods_file(summary, "json")
        comparison = site.analysis.comparisons[summary.place.code]
        credit = site.dataset.sources[comparison.series.source].credit
        shown = credit, summary.interventions, site.frame.languages, site.simulated
        yield pool.submit_files(chart_data.comparison_files, paths, comparison, *shown)
    if site.analysis.comparisons:
        disease = site.config.diseases[site.first_disease].as_disease(site.first_disease)
        yield pool.submit_files(
            chart_data.explorer_model, disease.generation_interval, disease.delay
        )


def _charts(charts: Charts, pool: JobPool) -> list[FileJob]:
    return [
        pool.submit_files(_chart_file, name, chart, Language(code))
        for code, own in charts.items()
        for name, chart in own.items()
    ]


def _chart_file(name: str, chart: LineChart, language: Language) -> Files:
    return {addresses.chart_file(name, language.code): line_picture(chart, language).svg}


def _general_files(
    site: Site, situation: Situation, pages: list[Page], charts: Charts, listed: list[str]
) -> Files:
    renderers = [
        Renderer(site.frame, language, site=site, situation=situation, charts=charts[language.code])
        for language in site.frame.languages
    ]
    files = dict(found for each in renderers for page in pages for found in each.pages(page))
    return files | _discovery_files(site, renderers, dict.fromkeys(listed))


def _discovery_files(site: Site, renderers: Sequence[Renderer], pages: Collection[str]) -> Files:
    """How people and programs find the pages: sitemap, search, feed and the old addresses."""
    first, by_code = renderers[0], {each.language.code: each for each in renderers}
    base = site.config.base_url or addresses.LOCAL_URL
    files = {
        "sitemap.xml": first.file("sitemap.xml", base=base, pages=pages),
        "404.html": first.file("404.html"),
    }
    for name, old in FEATURES.old_addresses.items():
        page = old.page if old.page in pages else ""
        renderer = by_code.get(old.language or "", first)
        files[name] = renderer.file("redirect.html", page=page, by_browser=old.language is None)
    answers = [found for each in site.summaries() if each.changes and (found := answer_of(each))]
    for code, renderer in by_code.items():
        files |= search_files(site, renderer.language)
        files[f"{code}/feed.xml"] = feed_file(renderer, answers)
    return files


def _static_files(logo: Path | None) -> Files:
    paths = sorted(path for path in STATIC.rglob("*") if path.is_file())
    files = {f"static/{path.relative_to(STATIC).as_posix()}": path.read_bytes() for path in paths}
    files |= {addresses.logo_file(logo): logo.read_bytes()} if logo else {}
    return files | {"static/outline-notices.txt": outline_notices()}
