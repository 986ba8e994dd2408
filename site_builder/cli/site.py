"""`init`, `build` and `serve`."""

import os
import shlex
import sys
from argparse import Namespace
from pathlib import Path

from platformdirs import user_cache_path

from site_builder.analysis.assumptions import assume
from site_builder.build import Destination, Overrides
from site_builder.build import build as build_site
from site_builder.cli.progress import TerminalProgress
from site_builder.cli.server import site_server
from site_builder.cli.table_flags import table_options
from site_builder.config.owner import Config, load_config, web_address
from site_builder.config.sections import unknown
from site_builder.ingest.example.starter import write_starter
from site_builder.ingest.gather import DataChoice
from site_builder.methods.forecast.registry import MODELS
from site_builder.model.clock import now
from site_builder.model.errors import MonitorError


def init(given: Namespace) -> None:
    for path in write_starter(given.folder, now().date()):
        print(f"Wrote {path}", file=sys.stderr)
    go_there = "" if given.folder == Path() else f"cd {shlex.quote(str(given.folder))} && "
    print(f"Its tables are simulated. Next: {go_there}rt-monitor build", file=sys.stderr)


def build(given: Namespace) -> None:
    config = _config(given)
    cache = Path(os.environ.get("RT_MONITOR_CACHE") or user_cache_path("rt-monitor"))
    origin = DataChoice(
        given.data or cache / "downloads",
        given.offline,
        given.mirror,
        given.example,
        given.strict,
        given.as_of,
        tuple(given.accept_shrunk),
        table_options(given),
    )
    destination = Destination(given.output, cache / "work", given.archive)
    with TerminalProgress() as progress:
        overrides = Overrides(given.dated_by, given.holidays, given.serial_interval, given.profile)
        site = build_site(config, origin, destination, now(), progress, overrides)
    what = "the simulated example" if site.simulated else f"data up to {site.newest_data}"
    serve_flags = (
        "" if given.output == Path("output") else f" --output {shlex.quote(str(given.output))}"
    )
    progress.say(f"Built {site.regions} region{'s' * (site.regions != 1)} from {what}.")
    progress.say(f"Open {(given.output / 'index.html').resolve().as_uri()}")
    progress.say(f"or, with search and interactive charts: rt-monitor serve{serve_flags}")


def serve(given: Namespace) -> None:
    with site_server(given.output, given.port) as server:
        print(f"Serving http://127.0.0.1:{server.server_port}/ (Ctrl-C stops)", file=sys.stderr)
        server.serve_forever()


def _config(given: Namespace) -> Config:
    if given.cases and given.example:
        raise MonitorError("--cases and --example each replace the public sources; give one")
    config = load_config(given.config, given.disease)
    of_a_table = ("serial_interval", "profile", "dated_by", "holidays")
    if not (given.cases or config.cases) and (
        name := next(filter(vars(given).get, of_a_table), None)
    ):
        raise MonitorError(
            f"--{name.replace('_', '-')} describes your own table; give --cases FILE"
        )
    assume(serial_interval=given.serial_interval, profile=given.profile)
    if config.forecast_model not in (None, *MODELS):
        raise MonitorError(unknown("forecast_model", str(config.forecast_model), list(MODELS)))
    base_url = web_address(given.base_url) if given.base_url else config.base_url
    return config.model_copy(update={"cases": given.cases or config.cases, "base_url": base_url})
