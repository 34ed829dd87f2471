name: Mend locks
on: pull_request
permissions: {}
jobs:
  fix:
    if: >-
      github.event.pull_request.head.repo.full_name == github.repository &&
      contains(fromJSON('["dependabot[bot]", "renovate[bot]"]'), github.event.pull_request.user.login)
    runs-on: ubuntu-latest
    permissions: { contents: read }
    steps:
      - uses: actions/checkout@v4
        with:
          ref: ${{ github.event.pull_request.head.sha }}
          persist-credentials: false
      - uses: actions/setup-python@v5
        with: { python-version: "3.12" }
      - run: python -m venv .venv
      - uses: OWNER/REPOSITORY@COMMIT
        with: { fix: "true" }
      - run: git diff > "$RUNNER_TEMP/locks.patch"
      - uses: actions/upload-artifact@v4
        with:
          name: locks
          path: ${{ runner.temp }}/locks.patch
  push:
    needs: fix
    runs-on: ubuntu-latest
    permissions: { contents: write }
    steps:
      - uses: actions/checkout@v4
        with:
          ref: ${{ github.head_ref }}
      - uses: actions/download-artifact@v4
        with:
          name: locks
          path: ${{ runner.temp }}/locks
      - run: |
          git apply --index --allow-empty --include='requirements/*.txt' "$RUNNER_TEMP/locks/locks.patch"
          git diff --cached --quiet && exit 0
          git -c user.name='github-actions[bot]' -c user.email='github-actions[bot]@users.noreply.github.com' \
            commit -m 'Bring the locks in line [dependabot skip]'
          git push
