"""Adds a build's entry to the branch `archive`, and changes nothing that is already there.

Usage: push_archive.py ENTRY_TAR REPOSITORY_URL. It runs with the right to push, so it needs only
the standard library and git, and takes nothing from the tar file but an entry's plain files.
"""

import os
import re
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

BRANCH = "archive"
TIME = r"\d{4}/\d{4}-\d\d-\d\dT\d{6}Z"
ALLOWED = re.compile(rf"format\.json|{TIME}/[a-z]+\.(csv|json)\.gz|revisions/{TIME}\.csv\.gz")
AUTHOR = (
    *("-c", "user.name=github-actions[bot]"),
    *("-c", "user.email=41898282+github-actions[bot]@users.noreply.github.com"),
)


def main(tar: str, repository: str) -> None:
    files = read_entry(tar)
    with tempfile.TemporaryDirectory() as folder:
        check_out(repository, folder)
        for name, content in files.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(content)
        git(folder, "add", "--sparse", "--", *files)
        staged = "diff", "--cached", "--name-only", "--no-renames"
        if changed := git(folder, *staged, "--diff-filter=a"):
            sys.exit(f"the branch {BRANCH} holds another {changed[0]}; see docs/archive.md")
        if not git(folder, *staged):
            print("The archive already holds this entry.")
        else:
            newest = max(re.findall(TIME, " ".join(files)), default="")
            git(folder, *AUTHOR, "commit", "--message", f"Add {Path(newest).name}")
            git(folder, "push", repository, f"HEAD:refs/heads/{BRANCH}")
        with Path(os.environ["GITHUB_OUTPUT"]).open("a", encoding="utf-8") as output:
            print(f"commit={git(folder, 'rev-parse', 'HEAD')[0]}", file=output)


def read_entry(tar: str) -> dict[str, bytes]:
    files = {}
    with tarfile.open(tar) as members:
        for member in (each for each in members if not each.isdir()):
            name = member.name.removeprefix("./")
            if not (member.isfile() and ALLOWED.fullmatch(name)):
                sys.exit(f"{tar}: {name!r} is no file of an archive's entry")
            content = members.extractfile(member)
            assert content
            files[name] = content.read()
    return files


def check_out(repository: str, folder: str) -> None:
    """Fetches the names of the earlier entries but not their content, which grows for years."""
    if git(folder, "ls-remote", repository, f"refs/heads/{BRANCH}"):
        lean = "--depth=1", "--filter=blob:none", "--sparse"
        git(folder, "clone", *lean, "--branch", BRANCH, repository, ".")
    else:
        git(folder, "init", "--initial-branch", BRANCH)


def git(folder: str, *words: str) -> list[str]:
    done = subprocess.run(["git", *words], cwd=folder, stdout=subprocess.PIPE, text=True)
    if done.returncode:
        sys.exit(f"git failed, and the branch {BRANCH} is unchanged; see docs/troubleshooting.md")
    return done.stdout.splitlines()


if __name__ == "__main__":
    main(*sys.argv[1:])
