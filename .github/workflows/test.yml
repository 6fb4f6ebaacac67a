# The tests on each supported system, the lints, and the Rust API against the last release.
name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

env:
  # These machines lack some of the fonts and judges. The tests that need them count as skipped.
  IFTKIT_ALLOW_SKIPS: "1"

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 24
      - run: npm run material
      - run: npm test

  lint:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      - run: npm run lint

  semver:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
      - name: Find the last release
        id: last
        # The first release has no tag.
        run: echo "commit=$(git describe --tags --abbrev=0 --match 'v*' HEAD^ || echo c9f1241)" >> "$GITHUB_OUTPUT"
      - uses: obi1kenobi/cargo-semver-checks-action@v2
        with:
          package: iftkit
          baseline-rev: ${{ steps.last.outputs.commit }}
          feature-group: default-features
          # Before 1.0 a new minor version may break its users. Ours may not.
          release-type: minor
