"""Keeps every published address alive while a source has no usable copy."""

import json
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import date
from pathlib import Path

from site_builder.config.language import available_languages
from site_builder.site.archive import UNREADABLE, last_site, past_builds, regions_led_by
from site_builder.site.pages import addresses
from site_builder.site.pages.render import Renderer, renderers_of
from site_builder.site.pages.site import Site
from site_builder.site.pages.stand_ins import stand_in_files, stand_in_picture
from site_builder.site.publish import files_written
from site_builder.site.size_limit import SiteFiles

# Lists the files that a site has only for the sake of their addresses.
OUTDATED_LIST = ".rt-monitor-kept"
# What a search engine or the preview of a link would repeat without the warning.
SUMMARIES = re.compile(rb'<meta (name="(description|robots|twitter:\w+)"|property="og:)[^>]*>\n?')
MAIN = re.compile(rb"<main[^>]*>")


def with_outdated(files: SiteFiles, site: Site, output: Path, archive: Path | None) -> SiteFiles:
    """`files`, and after them one for each address that a lacking source has cost."""
    made = set()
    for name, content in files:
        made.add(name)
        yield name, content
    followed = {key for disease in site.config.diseases.values() for key in disease.sources}
    lacking = {key for key, each in site.dataset.sources.items() if not each.whole} & followed
    if not lacking:
        return
    outdated = dict(_carried_over(site, output, lacking, made))
    regions = regions_led_by(lacking, past_builds(output, archive, site.as_of))
    outdated |= stand_in_files(site, regions, taken=made | outdated.keys())
    if outdated:
        yield from outdated.items()
        yield OUTDATED_LIST, json.dumps(sorted(outdated), indent=0).encode()


def _carried_over(
    site: Site, output: Path, lacking: Collection[str], made: set[str]
) -> Iterator[tuple[str, bytes]]:
    last = last_site(output, site.as_of)
    # Files do not say which source they are from, and one that the owner took out must go.
    if not last or not last.sources.issubset(site.dataset.sources):
        return
    already = _outdated_in(output)
    names = already if last.whole.isdisjoint(lacking) else files_written(output)
    renderers = {each.language.code: each for each in renderers_of(site.frame)}
    dropped = set(available_languages()) - renderers.keys()
    for name in sorted(names - made - {OUTDATED_LIST}):
        folder, path = name.partition("/")[0], output / name
        if folder not in dropped and path.is_file():
            content = path.read_bytes()
            if folder in renderers and name not in already:
                content = _as_outdated(name, content, renderers[folder], last.built)
            yield name, content


def _outdated_in(output: Path) -> set[str]:
    with suppress(*UNREADABLE):
        return set(json.loads((output / OUTDATED_LIST).read_bytes()))
    return set()


def _as_outdated(name: str, content: bytes, renderer: Renderer, built: date) -> bytes:
    """Other files are dated in themselves. A badge is shown on other sites, where no warning is."""
    if name.endswith(".svg") and f"/{addresses.PLACES}" in name:
        return stand_in_picture(renderer)
    if not name.endswith(".html"):
        return content
    notice = renderer.file("parts/outdated.html", built=built, root="../" * name.count("/"))
    content = MAIN.sub(lambda start: start[0] + notice, SUMMARIES.sub(b"", content), count=1)
    prefix = renderer.language.gettext("Out of date")
    head = f'<meta name="robots" content="noindex">\n<title>{prefix}: '
    return content.replace(b"<title>", head.encode(), 1)
