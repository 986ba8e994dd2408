"""The nightly workflow's own steps, read from its file and run against local stand-ins."""

import gzip
import importlib.util
import io
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tarfile
from datetime import date, timedelta
from pathlib import Path

import pytest
import yaml

from tests.support.builds import SITE_URL, SMALL_CONFIG, WEEK_LATER, epoch, share_work, status_of
from tests.support.mirror import Mirror, body, closed_port_url, status
from tests.support.publishers import DAYS, RSV, WHO, write_sources
from tests.support.sources import edit_lines, without

GITHUB = Path(__file__).parents[1] / ".github"
WORKFLOW = yaml.safe_load((GITHUB / "workflows/nightly.yml").read_text("utf-8"))
JOBS = WORKFLOW["jobs"]
STEPS = {step["id"]: step for job in JOBS.values() for step in job["steps"] if "id" in step}
FIRST, SECOND = "2024/2024-12-31T061705Z", "2025/2025-01-01T061705Z"


class Runner:
    """Runs a step as GitHub does. `gh` is a stand-in, and every download goes to the mirror."""

    def __init__(self, folder, mirror_url):
        self.work, self.temp, self.remote = folder / "work", folder / "temp", folder / "owner/site"
        self.context = {"github.token": "none", "needs.build.outputs.attempt": "7-1"}
        self.context |= {"steps.active.outputs.times": "", "steps.site.outputs.artifact_id": "5"}
        self.environment = {
            "PATH": os.pathsep.join(
                [str(folder), str(Path(sys.executable).parent), os.environ["PATH"]]
            ),
            "GITHUB_OUTPUT": str(self.temp / "output"),
            "GITHUB_STEP_SUMMARY": str(self.temp / "summary"),
            "GITHUB_SERVER_URL": folder.as_uri(),
            "GITHUB_REPOSITORY": "owner/site",
            "GITHUB_RUN_ID": "7",
            "GITHUB_REF": "refs/heads/main",
            "RUNNER_TEMP": str(self.temp),
            "RT_MONITOR_CACHE": JOBS["build"]["env"]["RT_MONITOR_CACHE"],
            "GIT_CONFIG_GLOBAL": os.devnull,
            "no_proxy": "127.0.0.1",
        }
        self.temp.mkdir()
        shutil.copytree(GITHUB / "scripts", self.work / ".github/scripts")
        (self.work / "rt-monitor.toml").write_text(SMALL_CONFIG.replace("//monitor.", "//old."))
        share_work(self.work / self.environment["RT_MONITOR_CACHE"])
        self.gh = folder / "gh"
        _script(
            self.gh,
            f'case "$1" in api) echo {SITE_URL};; run) cp -r "$RUNNER_TEMP/up/." entry;; esac',
        )
        command = [sys.executable, "-c", "from site_builder.cli import main; exit(main())"]
        _script(
            self.work / ".venv/bin/rt-monitor", f'{shlex.join(command)} "$@" --mirror {mirror_url}'
        )
        _run("git", "init", "--bare", "--initial-branch=main", self.remote)
        self.git("config", "uploadpack.allowFilter", "true")

    def run(self, step_id):
        step = STEPS[step_id]
        given = {name: self.filled(value) for name, value in step.get("env", {}).items()}
        output = Path(self.environment["GITHUB_OUTPUT"])
        output.write_text("")
        done = subprocess.run(
            ["bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", step["run"]],
            cwd=self.work,
            env=os.environ | self.environment | given,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        print(done.stdout)
        for name, _, value in (line.partition("=") for line in output.read_text().splitlines()):
            self.context[f"steps.{step_id}.outputs.{name}"] = value
        return done

    def filled(self, text):
        def value(match):
            job_output = re.fullmatch(r"needs\.(\w+)\.outputs\.(\w+)", match[1])
            if job_output and match[1] not in self.context:
                return self.filled(JOBS[job_output[1]]["outputs"][job_output[2]])
            return self.context[match[1]]

        return re.sub(r"\$\{\{ (\S+) \}\}", value, text)

    def night(self, days, accept_shrunk=""):
        """The build job, on a runner that has only the cache. Returns whether it passed."""
        self.start_afresh()
        self.environment["SOURCE_DATE_EPOCH"] = epoch(days)
        self.context["inputs.accept-shrunk"] = accept_shrunk
        steps = "pages", "fetch", "build", "summary", "entry"
        codes = [self.run(step).returncode for step in steps]
        return not any(codes)

    def told(self, day, **who):
        """A night of 2025 whose build says this of WHO. Returns what the owner is told."""
        (self.temp / "summary").write_text("")
        source = {"state": "fresh", "last_date": None, "problem": ""} | who
        night = date(2024, 12, 31) + timedelta(day)
        content = {"built": f"{night}T08:17:00+00:00", "sources": {"who": source}}
        said = json.dumps(content | {"notices": []}).encode()
        (self.work / "output").mkdir(exist_ok=True)
        (self.work / "output/status.json").write_bytes(said)
        assert self.run("summary").returncode == 0
        (entry := self.temp / f"archive/2025/{night}T081700Z").mkdir(parents=True)
        (entry / "status.json.gz").write_bytes(gzip.compress(said))
        verdict = self.run("tasks")
        assert verdict.returncode == bool(verdict.stdout)
        return verdict.stdout

    def start_afresh(self):
        for leftover in (self.work / "output", self.temp / "archive", self.temp / "entry"):
            shutil.rmtree(leftover, ignore_errors=True)
        (self.temp / "summary").write_text("")

    def archive(self, files=None):
        """Packs the entry as the upload action does, and runs the archive job."""
        (self.temp / "up").mkdir(exist_ok=True)
        with tarfile.open(self.temp / "up/artifact.tar", "w") as tar:
            if files is None:
                tar.add(self.temp / "entry", ".")
            for name, content in (files or {}).items():
                member = tarfile.TarInfo(f"./{name}")
                member.size = len(content)
                tar.addfile(member, io.BytesIO(content))
        return self.run("archive")

    @property
    def summary(self):
        return (self.temp / "summary").read_text("utf-8")

    def git(self, *words):
        return _run("git", "--git-dir", self.remote, *words)


def _script(path, line):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{line}\n")
    path.chmod(0o755)


def _run(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout


def entry(name, text=b"said", version=1):
    return {"format.json": b'{"version": %d}' % version, f"{name}/headlines.csv.gz": text}


@pytest.fixture
def mirror(tmp_path):
    with Mirror(tmp_path / "sources") as mirror:
        yield mirror


@pytest.fixture
def runner(tmp_path, mirror):
    return Runner(tmp_path, mirror.url)


def test_a_good_night_is_built_summarised_and_archived(runner, mirror):
    write_sources(mirror.folder)
    assert runner.night(DAYS)
    site = runner.work / "output"
    assert f"<loc>{SITE_URL}en/" in (site / "sitemap.xml").read_text("utf-8")
    assert "| who | fresh | 2020-09-20 |" in runner.summary
    assert runner.run("tasks").returncode == 0

    assert runner.archive().returncode == 0
    archived = runner.git("show", "archive:2020/2020-09-22T060000Z/headlines.csv.gz")
    assert gzip.decompress(archived) == (site / "data/headlines.csv").read_bytes()

    mirror.folder = site
    runner.context["steps.deploy.outputs.page_url"] = mirror.url
    assert (runner.run("served").stdout, mirror.statuses("status.json")) == ("", [200])


def test_a_refused_file_is_published_as_stale_until_it_is_accepted(runner, mirror):
    write_sources(mirror.folder)
    assert runner.night(DAYS)
    assert runner.archive().returncode == 0
    write_sources(mirror.folder, WEEK_LATER)
    for code in ("PR", "RE", "KR", "NA", "US", "CN"):
        edit_lines(mirror.folder / WHO, without(f"Place {code}"))
    assert runner.night(WEEK_LATER)
    assert "| who | stale | 2020-09-20 |" in runner.summary
    assert "| rki-rsv | fresh | 2020-09-27 |" in runner.summary
    assert "--accept-shrunk who" in runner.summary
    assert runner.run("tasks").returncode == 0
    assert len(list(runner.temp.glob("archive/*/*Z"))) == 2
    added = sorted(path.name for path in runner.temp.glob("entry/**/*Z*"))
    assert added == ["2020-09-29T060000Z", "2020-09-29T060000Z.csv.gz"]

    assert runner.night(WEEK_LATER, accept_shrunk="rki-rsv, who")
    assert status_of(runner.work / "output")["sources"]["who"]["last_date"] == "2020-09-27"
    assert runner.run("tasks").returncode == 0


@pytest.mark.parametrize(
    ("trouble", "night", "words"),
    [
        ({"state": "stale", "fault": "unreachable"}, 8, "who could not be refreshed"),
        ({"state": "stale", "fault": "implausible"}, 36, "who could not be refreshed"),
        ({"state": "missing", "fault": "unreadable"}, 3, "who has no usable copy"),
    ],
)
def test_the_owner_is_told_once_of_a_failure_that_does_not_pass(runner, trouble, night, words):
    told = {day: runner.told(day, **trouble) for day in (1, night - 1, night, night + 1, 200, 201)}
    assert [day for day, text in told.items() if text] == [night]
    assert words in told[night]
    assert "**This needs you.**" in runner.summary


def test_a_source_that_is_back_now_and_then_needs_nobody(runner):
    states = {1: "stale", 6: "stale", 7: "fresh", 8: "stale", 14: "stale", 15: "stale"}
    assert [day for day, state in states.items() if runner.told(day, state=state)] == [15]


def test_what_a_publisher_does_is_only_in_the_summary(runner):
    troubles = {"overdue": True, "revised": ["FR"], "held_back": [{}]}
    assert not any(runner.told(day, **troubles) for day in (1, 100))
    assert "| who | fresh, overdue, history revised, values held back |" in runner.summary
    assert "Nothing needs doing." in runner.summary


@pytest.mark.parametrize(("private", "warned"), [("false", [50, 57]), ("true", [])])
def test_the_owner_is_warned_before_the_schedule_is_switched_off(runner, private, warned):
    answers = (
        f'*/site) echo {private};; *activity*) echo 2024-12-31T09:00:00Z;; *) echo "{{"; exit 1;;'
    )
    _script(runner.gh, f'case "$2" in {answers} esac')
    _script(runner.gh.with_name("git"), "echo 2024-06-01T09:00:00+02:00")
    assert runner.run("active").returncode == 0
    told = {day: runner.told(day) for day in (49, 50, 51, 57, 60, 61, 110)}
    assert [day for day, text in told.items() if text] == warned
    assert all("off on 2025-03-01" in told[day] for day in warned)


def test_an_archive_that_cannot_be_fetched_is_not_taken_for_an_empty_one(runner):
    shutil.rmtree(runner.remote)
    assert runner.run("fetch").returncode
    assert not (runner.temp / "archive").exists()


def test_the_night_begins_after_rki_has_published_in_winter():
    # YAML reads the key `on` as true.
    assert WORKFLOW[True]["schedule"] == [{"cron": "17 8 * * *"}]


def test_a_first_night_publishes_what_it_could_get(runner, mirror):
    write_sources(mirror.folder)
    mirror.always(RSV, status(404))
    assert runner.night(DAYS)
    assert (runner.work / "output/en/region/fr/index.html").exists()
    assert "| rki-rsv | missing |" in runner.summary


def test_no_cache_and_no_source_give_nothing_to_deploy(runner, mirror):
    assert not runner.night(DAYS)
    assert not (runner.work / "output").exists()
    assert "The published site stays" in runner.summary
    assert "no usable copy of any source" in runner.summary
    assert JOBS["deploy"]["needs"] == "build"
    assert "if" not in JOBS["deploy"]


def test_a_fork_without_pages_is_told_the_setting(runner):
    _script(runner.gh, "echo 'gh: Not Found (HTTP 404)' >&2; exit 1")
    asked = runner.run("pages")
    assert asked.returncode == 1
    assert "set Source to GitHub Actions" in asked.stdout


def test_a_publishers_text_stays_text_in_the_summary(runner):
    source = {"state": "stale", "live": True, "last_date": None, "problem": "`<b>``\n# [a](b) |"}
    (runner.work / "output").mkdir()
    content = {"built": "2025-01-01", "sources": {"who": source}, "notices": ["<img>"] * 10_000}
    (runner.work / "output/status.json").write_text(json.dumps(content))
    assert runner.run("summary").returncode == 0
    assert "\n- ``` who: `<b>`` # [a](b) | ```\n- ` <img> `\n" in runner.summary
    assert len(runner.summary) < 10_000


def test_the_first_night_makes_a_branch_of_its_own_and_later_ones_only_add(runner):
    assert runner.archive(entry(FIRST)).returncode == 0
    first = runner.git("rev-parse", "archive")
    assert runner.archive(entry(SECOND, b"said next")).returncode == 0
    assert runner.git("rev-list", "--skip=1", "archive") == first
    changes = runner.git("diff", "--name-status", "archive~", "archive")
    assert changes.decode() == f"A\t{SECOND}/headlines.csv.gz\n"
    assert runner.git("branch", "--list").split() == [b"archive"]
    commit = runner.filled(STEPS["served"]["env"]["COMMIT"])
    assert runner.git("rev-parse", "archive").decode() == f"{commit}\n"


def test_revisions_are_pushed_and_are_there_for_the_next_build(runner):
    first, second = (f"revisions/{name}.csv.gz" for name in (FIRST, SECOND))
    assert runner.archive(entry(FIRST) | {first: b"1"}).returncode == 0
    assert runner.archive(entry(SECOND) | {first: b"1", second: b"2"}).returncode == 0
    assert runner.git("log", "-1", "--format=%s", "archive") == b"Add 2025-01-01T061705Z\n"
    assert runner.run("fetch").returncode == 0
    assert [(runner.temp / "archive" / name).read_bytes() for name in (first, second)] == [
        b"1",
        b"2",
    ]


def test_earlier_entries_are_not_downloaded(runner):
    runner.archive(entry(FIRST, os.urandom(100_000)))
    runner.environment["GIT_TRACE_PACKFILE"] = str(runner.temp / "received")
    assert runner.archive(entry(SECOND)).returncode == 0
    assert (runner.temp / "received").stat().st_size < 10_000


@pytest.mark.parametrize(
    ("files", "code", "message"),
    [
        (entry(FIRST), 0, "already holds this entry"),
        (entry(FIRST, b"said otherwise"), 1, f"holds another {FIRST}/headlines.csv.gz"),
        (entry(SECOND, version=2), 1, "holds another format.json"),
        (entry(SECOND) | {"notes.txt": b""}, 1, "is no file of an archive's entry"),
    ],
    ids=["a re-run", "a changed entry", "another version", "a stray file"],
)
def test_nothing_in_the_archive_is_rewritten(runner, files, code, message):
    runner.archive(entry(FIRST))
    before = runner.git("rev-parse", "archive")
    done = runner.archive(files)
    assert done.returncode == code
    assert message in done.stdout
    assert runner.git("rev-parse", "archive") == before


@pytest.fixture
def await_site(monkeypatch, mirror):
    """GitHub's API is the mirror, and `deployments` has what it was asked to deploy."""

    def deploy(handler):
        run.deployments.append(
            json.loads(handler.rfile.read(int(handler.headers["Content-Length"])))
        )
        body(b"{}")(handler)

    def run(url=mirror.url):
        module.main(url, "2", "5", "c0ffee")

    spec = importlib.util.spec_from_file_location("await_site", GITHUB / "scripts/await_site.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    monkeypatch.setattr(module, "PAUSE_SECONDS", 0)
    for name, value in {
        "no_proxy": "127.0.0.1",
        "ACTIONS_ID_TOKEN_REQUEST_URL": f"{mirror.url}/identity",
        "ACTIONS_ID_TOKEN_REQUEST_TOKEN": "none",
        "GITHUB_API_URL": mirror.url,
        "GITHUB_REPOSITORY": "owner/site",
        "GH_TOKEN": "none",
    }.items():
        monkeypatch.setenv(name, value)
    mirror.always("identity", body(b'{"value": "this run"}'))
    mirror.always("deployments", deploy)
    run.deployments = []
    return run


OLD, NEW = body(b'{"built": "1"}'), body(b'{"built": "2"}')


def test_a_deployment_may_take_a_while_to_show(await_site, mirror):
    mirror.script("status.json", OLD, status(503), NEW)
    await_site()
    assert (mirror.statuses("status.json"), await_site.deployments) == ([200, 503, 200], [])


def test_a_deployment_that_does_not_show_is_made_again_under_another_commit(await_site, mirror):
    mirror.always("status.json", lambda handler: (NEW if await_site.deployments else OLD)(handler))
    await_site()
    assert await_site.deployments == [
        {"artifact_id": 5, "pages_build_version": "c0ffee", "oidc_token": "this run"}
    ]


def test_a_second_deployment_that_does_not_show_fails_the_run(await_site, mirror):
    mirror.always("status.json", OLD)
    with pytest.raises(SystemExit, match="still shows the build of '1'"):
        await_site()
    assert len(await_site.deployments) == 1
    mirror.always("identity", status(403))
    with pytest.raises(SystemExit, match="deploying again failed: HTTP Error 403"):
        await_site()


def test_a_site_that_cannot_be_read_only_warns(await_site, capsys):
    await_site(closed_port_url())
    assert capsys.readouterr().out.startswith("::warning::")
    assert not await_site.deployments


def test_the_job_that_may_push_runs_no_dependency():
    [writer] = [job for job in JOBS.values() if job["permissions"].get("contents") == "write"]
    checkout, push = writer["steps"]
    assert checkout["uses"].startswith("actions/checkout@")
    assert push is STEPS["archive"]
    assert "write" not in JOBS["build"]["permissions"].values()
    imports = re.findall(r"^(?:from|import) (\w+)", _all_scripts(), re.MULTILINE)
    assert set(imports) <= sys.stdlib_module_names


def _all_scripts():
    return "\n".join(path.read_text("utf-8") for path in GITHUB.glob("scripts/*.py"))


def test_what_the_build_caches_is_restored_and_saved_even_after_a_failure():
    def cached(action):
        steps = [s for s in JOBS["build"]["steps"] if s.get("uses", "").startswith(action)]
        return {(step["with"]["path"], step["with"]["key"]): step for step in steps}

    restored, saved = cached("actions/cache/restore@"), cached("actions/cache/save@")
    folder = JOBS["build"]["env"]["RT_MONITOR_CACHE"]
    assert restored.keys() == saved.keys()
    assert [path for path, _ in saved] == [f"{folder}/downloads", f"{folder}/work"]
    assert all(key.startswith(step["with"]["restore-keys"]) for (_, key), step in restored.items())
    assert all("!cancelled()" in step["if"] for step in saved.values())
