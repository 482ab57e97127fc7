"""The import contracts of pyproject.toml can fail, and `import eegkit` loads next to nothing."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FAULTS = {
    "Imports point one way": ("eegkit/filters.py", "from eegkit import measures"),
    "learn knows only tables and recordings": ("eegkit/learn/new.py", "import eegkit.datasets"),
    "data_fetch stands alone": ("data_fetch/new.py", "from eegkit import _checks"),
    "Only ui draws": ("eegkit/studies/new.py", "def f():\n    import matplotlib.pyplot"),
}


def test_each_contract_catches_its_fault(tmp_path):
    for package in "eegkit", "data_fetch":
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pyc*"))
    for file, code in FAULTS.values():
        (tmp_path / file).write_text(code)
    lint = "from importlinter.cli import lint_imports_command as main; main()"
    command = [sys.executable, "-c", lint, "--no-cache", f"--config={ROOT / 'pyproject.toml'}"]
    env = os.environ | {"PYTHONUTF8": "1"}
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, encoding="utf-8")
    assert done.returncode == 1
    for contract in FAULTS:
        assert f"{contract} BROKEN" in done.stdout
    assert "eegkit.filters -> eegkit.measures" in done.stdout


def test_importing_eegkit_loads_no_library():
    code = (
        "import sys; before = set(sys.modules); import eegkit;"
        "print({m.split('.')[0] for m in set(sys.modules) - before} - sys.stdlib_module_names)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "{'eegkit'}"
