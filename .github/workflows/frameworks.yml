# The docs' recipes against the newest version of each framework, which can break them at any time.
name: Frameworks

on:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  recipes:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - run: npm run material
      - run: sudo snap install hugo
      # A snap cannot read the system's temporary folder.
      - run: TMPDIR="$RUNNER_TEMP" npm run test:frameworks
