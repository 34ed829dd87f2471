name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  # The build runs libraries' code, so it has no token that can write.
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - name: Check that the tag is the version
        run: |
          version=$(node --print "require('./package.json').version")
          if [ "$GITHUB_REF_NAME" != "v$version" ]; then
            echo "::error::package.json has version $version, so the tag must be v$version"
            exit 1
          fi
      - run: npm ci
      - run: npm run wheel
      - run: npm pack --pack-destination build
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: build/
          if-no-files-found: error

  attach:
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 5
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: packages
      - name: Attach the npm package and the wheel to the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          gh release view "$GITHUB_REF_NAME" >/dev/null 2>&1 ||
            gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" reqs-*.tgz reqs-*.whl --clobber
