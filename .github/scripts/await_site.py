"""Sees to it that Pages serves this build, although it has reported the deployment as done.

Usage: await_site.py SITE_URL BUILT ARTIFACT_ID COMMIT. It needs only the standard library.

Pages names a deployment by its commit, and has been seen to pass over one whose name it knows.
It takes only a real commit for a name, so the second attempt uses the archive's newest.
"""

import json
import os
import sys
import time
from http.client import HTTPException
from typing import Any
from urllib.request import Request, urlopen

# Pages lets its files be cached for ten minutes, and a deployment may take another ten.
ATTEMPTS, LATER_ATTEMPTS, PAUSE_SECONDS = 12, 22, 60
FAULTS = (OSError, HTTPException, ValueError, KeyError, TypeError)


def main(site_url: str, built: str, artifact: str, commit: str) -> None:
    address = f"{site_url.rstrip('/')}/status.json"
    if not (seen := newest_served(address, built, ATTEMPTS)):
        # A private site, or one behind a firewall, is no fault.
        print(f"::warning::{address} cannot be read from here, so the deployment is not confirmed.")
    if not seen or seen >= built:
        return
    try:
        deploy_again(artifact, commit)
    except FAULTS as error:
        sys.exit(f"::error::{address} shows an older build, and deploying again failed: {error}")
    if (seen := newest_served(address, built, LATER_ATTEMPTS) or seen) < built:
        sys.exit(f"::error::{address} still shows the build of {seen!r} after a second deployment.")
    print("::notice::Pages served this build only after a second deployment.")


def newest_served(address: str, built: str, attempts: int) -> str | None:
    seen = None
    for attempt in range(attempts):
        time.sleep(PAUSE_SECONDS if attempt else 0)
        try:
            seen = str(answer_to(Request(address))["built"])
        except FAULTS:
            continue
        if seen >= built:
            break
    return seen


def deploy_again(artifact: str, commit: str) -> None:
    given = os.environ
    identity = Request(given["ACTIONS_ID_TOKEN_REQUEST_URL"])
    identity.add_header("Authorization", f"Bearer {given['ACTIONS_ID_TOKEN_REQUEST_TOKEN']}")
    deployment = {
        "artifact_id": int(artifact),
        "pages_build_version": commit,
        "oidc_token": answer_to(identity)["value"],
    }
    address = f"{given['GITHUB_API_URL']}/repos/{given['GITHUB_REPOSITORY']}/pages/deployments"
    headers = {"Authorization": f"Bearer {given['GH_TOKEN']}", "Content-Type": "application/json"}
    answer_to(Request(address, json.dumps(deployment).encode(), headers))


def answer_to(request: Request) -> Any:
    with urlopen(request, timeout=15) as response:
        return json.load(response)


if __name__ == "__main__":
    main(*sys.argv[1:])
