# The tests on three systems and each maintained version of Node, the lints,
# and the Rust API against the last release.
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
        node: [24]
        include:
          - { os: ubuntu-latest, node: 22 }
          - { os: ubuntu-latest, node: 26 }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: ${{ matrix.node }}
      - run: npm run material
      - run: npm test

  lint:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - run: npm run lint

  semver:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - name: Find the last published version, if there is one
        id: last
        run: echo "tag=$(git describe --tags --abbrev=0 --match 'v*' HEAD^ || true)" >> "$GITHUB_OUTPUT"
      - if: steps.last.outputs.tag
        uses: obi1kenobi/cargo-semver-checks-action@v2
        with:
          package: iftkit
          baseline-rev: ${{ steps.last.outputs.tag }}
          feature-group: default-features
