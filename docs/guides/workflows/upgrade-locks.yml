name: Upgrade locks
on:
  schedule: [{ cron: "0 5 * * 1" }]
permissions: {}
jobs:
  upgrade:
    runs-on: ubuntu-latest
    permissions: { contents: read }
    steps:
      - uses: actions/checkout@v4
        with: { persist-credentials: false }
      - uses: actions/setup-python@v5
        with: { python-version: "3.12" }
      - run: python -m venv .venv
      - uses: OWNER/REPOSITORY@COMMIT
        id: reqs
        with: { fix: upgrade }
      - run: git diff > "$RUNNER_TEMP/locks.patch"
      - uses: actions/upload-artifact@v4
        with:
          name: locks
          path: |
            ${{ runner.temp }}/locks.patch
            ${{ steps.reqs.outputs.report }}
  propose:
    needs: upgrade
    runs-on: ubuntu-latest
    permissions: { contents: write, pull-requests: write }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: locks
          path: ${{ runner.temp }}/locks
      - env:
          GH_TOKEN: ${{ github.token }}
        run: |
          git apply --index --allow-empty --include='requirements/*.txt' "$RUNNER_TEMP/locks/locks.patch"
          git diff --cached --quiet && exit 0
          git switch -c "upgrade-locks-$GITHUB_RUN_ID"
          git -c user.name='github-actions[bot]' -c user.email='github-actions[bot]@users.noreply.github.com' \
            commit -m 'Upgrade the locks'
          git push -u origin HEAD
          gh pr create --title 'Upgrade the locks' --body-file "$RUNNER_TEMP/locks/reqs-report.md"
