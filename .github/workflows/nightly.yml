# Builds and publishes the site. See docs/deploying.md, and docs/troubleshooting.md if it fails.
name: Nightly

on:
  schedule:
    # In winter RKI publishes up to 08:00 UTC. Runs at the full hour are often late.
    - cron: "17 8 * * *"
  push:
    branches: [main]
  workflow_dispatch:
    inputs:
      accept-shrunk:
        description: Sources whose files are to be taken at once, although they were refused, such as "who rki"
        type: string
        default: ""

permissions: {}

# One run at a time and each to its end, because each builds on the last one's cache and archive.
concurrency:
  group: nightly
  cancel-in-progress: false

defaults:
  run:
    shell: bash

jobs:
  build:
    name: Build
    runs-on: ubuntu-latest
    timeout-minutes: 90
    permissions:
      actions: read # to learn when the workflow was switched on
      contents: read
      pages: read # to learn the site's address
    env:
      RT_MONITOR_CACHE: .cache
      # Neither a cache entry nor an artifact can be overwritten, not even by a re-run.
      ATTEMPT: ${{ github.run_id }}-${{ github.run_attempt }}
    outputs:
      attempt: ${{ env.ATTEMPT }}
      artifact: ${{ steps.site.outputs.artifact_id }}
      built: ${{ steps.summary.outputs.built }}
      news: ${{ steps.summary.outputs.news }}
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false

      - name: Ask for the site's address
        id: pages
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          if ! url=$(gh api "repos/$GITHUB_REPOSITORY/pages" --jq .html_url); then
            echo "::error::No Pages site found. Under Settings > Pages, set Source to GitHub Actions."
            exit 1
          fi
          echo "url=$url" >> "$GITHUB_OUTPUT"

      # Only to warn the owner: after 60 quiet days GitHub switches a public repository's schedule off.
      - name: Ask when the repository was last active
        id: active
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          ask() { gh api "repos/$GITHUB_REPOSITORY$1" --jq "$2" | head -n 1 || true; }
          if [ "$(ask "" .private)" != true ]; then
            pushed=$(ask "/activity?ref=$GITHUB_REF&per_page=1" '.[0].timestamp')
            enabled=$(ask /actions/workflows/nightly.yml .updated_at)
            echo "times=$(git log -1 --format=%cI) $pushed $enabled" >> "$GITHUB_OUTPUT"
          fi

      # It holds the sources' revisions, the earlier forecasts, and what the owner was told.
      - name: Fetch the archive
        id: fetch
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          gh auth setup-git
          repository="$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
          branch=$(git ls-remote "$repository" refs/heads/archive)
          if [ -n "$branch" ]; then
            git clone --quiet --depth=1 --branch archive "$repository" "$RUNNER_TEMP/archive"
          else
            git init --quiet "$RUNNER_TEMP/archive"
          fi

      - name: Restore the downloads
        id: downloads
        uses: actions/cache/restore@27d5ce7f107fe9357f9df03efb73ab90386fccae # v5.0.5
        with:
          path: .cache/downloads
          key: downloads-v1-${{ env.ATTEMPT }}
          restore-keys: downloads-v1-
      - name: Restore the estimates and plots
        uses: actions/cache/restore@27d5ce7f107fe9357f9df03efb73ab90386fccae # v5.0.5
        with:
          path: .cache/work
          key: work-v1-${{ env.ATTEMPT }}
          restore-keys: work-v1-

      # The runner's own Python moves on, and would one day be too new for the pinned libraries.
      - uses: astral-sh/setup-uv@20cfd1bf945f4377ade1205e4dbc17946fc9a30d # v10.0.1
        with:
          version: "0.13.8"
          python-version: "3.13"
          enable-cache: false
      - name: Install
        run: |
          uv python install "$UV_PYTHON"
          make install PYTHON="$(uv python find "$UV_PYTHON")"

      - name: Build the site
        id: build
        # Shorter than the job's limit, so that the cache is still saved.
        timeout-minutes: 60
        env:
          BASE_URL: ${{ steps.pages.outputs.url }}
          ACCEPT_SHRUNK: ${{ inputs.accept-shrunk }}
        run: |
          read -ra shrunk <<< "${ACCEPT_SHRUNK//,/ }"
          .venv/bin/rt-monitor build --strict --base-url "$BASE_URL" --archive "$RUNNER_TEMP/archive" \
            "${shrunk[@]/#/--accept-shrunk=}" 2>&1 | tee "$RUNNER_TEMP/build.log"

      # Also after a failure, unless nothing was restored: the cache service may only have been
      # down, and an empty set of files would then hide the last full one.
      - name: Save the downloads
        if: ${{ !cancelled() && (steps.build.outcome == 'success' || steps.downloads.outputs.cache-matched-key) }}
        uses: actions/cache/save@27d5ce7f107fe9357f9df03efb73ab90386fccae # v5.0.5
        with:
          path: .cache/downloads
          key: downloads-v1-${{ env.ATTEMPT }}
      - name: Save the estimates and plots
        if: ${{ !cancelled() && steps.build.outcome != 'skipped' }}
        uses: actions/cache/save@27d5ce7f107fe9357f9df03efb73ab90386fccae # v5.0.5
        with:
          path: .cache/work
          key: work-v1-${{ env.ATTEMPT }}

      - name: Write the summary
        id: summary
        if: ${{ !cancelled() && steps.build.outcome != 'skipped' }}
        env:
          ACTIVE: ${{ steps.active.outputs.times }}
        run: |
          read -ra active <<< "$ACTIVE"
          python3 .github/scripts/summarise.py output/status.json "$RUNNER_TEMP/build.log" \
            "$RUNNER_TEMP/archive" "${active[@]}"

      - name: Hand over the site
        id: site
        uses: actions/upload-pages-artifact@fc324d3547104276b827a68afc52ff2a11cc49c9 # v5.0.0
        with:
          name: site-${{ env.ATTEMPT }}
          path: output
      - name: Pick out tonight's entry
        id: entry
        run: |
          mkdir "$RUNNER_TEMP/entry"
          cd "$RUNNER_TEMP/archive"
          git ls-files --others -z | xargs -0 --no-run-if-empty cp --parents --target-directory ../entry
      - name: Hand over the archive's entry
        uses: actions/upload-pages-artifact@fc324d3547104276b827a68afc52ff2a11cc49c9 # v5.0.0
        with:
          name: archive-${{ env.ATTEMPT }}
          path: ${{ runner.temp }}/entry
          retention-days: 30

  deploy:
    name: Deploy
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      pages: write # to deploy
      id-token: write # to prove to Pages where the deployment comes from
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    outputs:
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@cd2ce8fcbc39b97be8ca5fce6e763baed58fa128 # v5.0.0
        with:
          artifact_name: site-${{ needs.build.outputs.attempt }}

  # The only job that may write to the repository. It installs nothing and restores no cache.
  archive:
    name: Archive
    needs: [build, deploy]
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      actions: read # to fetch the entry
      contents: write # to push it
    outputs:
      commit: ${{ steps.archive.outputs.commit }}
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
          sparse-checkout: .github/scripts
      - name: Add the entry to the branch
        id: archive
        env:
          GH_TOKEN: ${{ github.token }}
          ATTEMPT: ${{ needs.build.outputs.attempt }}
        run: |
          gh run download "$GITHUB_RUN_ID" --repo "$GITHUB_REPOSITORY" --name "archive-$ATTEMPT" --dir entry
          gh auth setup-git
          python3 .github/scripts/push_archive.py entry/artifact.tar "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"

  served:
    name: Does Pages serve it?
    needs: [build, deploy, archive]
    if: ${{ !cancelled() && needs.deploy.result == 'success' }}
    runs-on: ubuntu-latest
    timeout-minutes: 45
    permissions:
      contents: read
      pages: write # to deploy once more
      id-token: write # to prove to Pages where that deployment comes from
    environment:
      name: github-pages
      url: ${{ needs.deploy.outputs.url }}
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
          sparse-checkout: .github/scripts
      - name: Wait for it, and deploy once more if need be
        id: served
        env:
          GH_TOKEN: ${{ github.token }}
          URL: ${{ needs.deploy.outputs.url }}
          BUILT: ${{ needs.build.outputs.built }}
          ARTIFACT: ${{ needs.build.outputs.artifact }}
          COMMIT: ${{ needs.archive.outputs.commit }}
        run: python3 .github/scripts/await_site.py "$URL" "$BUILT" "$ARTIFACT" "${COMMIT:-$GITHUB_SHA}"

  # On its own, so that its failure brings the owner a mail but holds nothing back.
  tasks:
    name: Does it need you?
    needs: [build, deploy]
    runs-on: ubuntu-latest
    timeout-minutes: 5
    permissions: {}
    steps:
      - name: There is nothing new for the owner to do
        id: tasks
        env:
          NEWS: ${{ needs.build.outputs.news }}
        run: |
          if [ -n "$NEWS" ]; then
            echo "::error::The site is published, but $NEWS. The summary says more."
            exit 1
          fi
