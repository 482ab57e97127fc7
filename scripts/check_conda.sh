#!/bin/bash
# Solve both conda files for this machine, without installing them. Needs micromamba. Their pip
# sections are left out: check_wheels.py covers those. Arguments go to micromamba.
set -euo pipefail
cd "$(dirname "$0")/.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for file in environment.yml binder/environment.yml; do
    micromamba create --dry-run --yes --prefix "$scratch/env" --file "$file" "$@" \
        >"$scratch/log" 2>&1 || { cat "$scratch/log"; exit 1; }
    echo "$file solves, with:"
    grep -E '^ +\+ (python|numpy|numba|jupyterlab|voila) ' "$scratch/log"
done
