#!/bin/bash
# Install the lowest version that pyproject.toml allows of each dependency, on the oldest Python,
# and run the quick tests. Needs uv. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

uv venv --quiet --python 3.11 "$scratch/venv"
source "$scratch/venv/bin/activate"
unset PYTHONDONTWRITEBYTECODE  # or each subprocess of a test compiles its libraries again

# The kit's floors first, so that no test tool can lift one unseen.
uv pip compile --quiet --no-deps --no-header --no-annotate --resolution lowest-direct \
    pyproject.toml | tee "$scratch/floors.txt"
uv pip install --quiet --only-binary :all: --constraint "$scratch/floors.txt" -e ".[test]"
python -m eegkit.measures
python -m pytest -m "not slow" "$@"
