name: tests

on: [push, pull_request]

permissions:
  contents: read

jobs:
  tests:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0  # tests/release runs the lessons of an earlier commit
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: npm install --no-save axe-core@4
      # The real recordings are not in the repository, so the tests that need them skip here.
      - run: pip install -e ".[test]" && pytest -n auto
      - run: pip install -e ".[lint]" && ruff check . && ruff format --check . && lint-imports && mypy
