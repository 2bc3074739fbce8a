name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  everything:
    name: .ci/run on Linux
    runs-on: ubuntu-latest  # comes with Chromium
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: |
            3.14
            3.15
      - uses: actions/setup-node@v6
        with:
          node-version: 26
      - run: bash .ci/run

  readme:
    name: The README's commands on ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.15"
      # Word for word as in the README, and in each system's own shell.
      - run: python -m pip install . && scenegraph export examples/gearbox.py gearbox.glb
      - run: python -m pip install ".[test]" && python -m pytest
