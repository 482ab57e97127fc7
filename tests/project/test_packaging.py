"""The wheel works by itself, and the files that describe the install agree."""

import os
import re
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
import yaml
from lessons import LESSONS
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

import eegkit

ROOT = Path(__file__).resolve().parents[2]


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


PROJECT = tomllib.loads(read("pyproject.toml"))["project"]


@pytest.mark.parametrize(
    ("file", "itself"), [("environment.yml", {"."}), ("binder/environment.yml", set())]
)
def test_conda_environments_are_in_step_with_pyproject(file, itself):
    python, *conda, pip, by_pip = yaml.safe_load(read(file))["dependencies"]
    assert pip == "pip"
    assert re.fullmatch(r"python=(3\.\d+)", python)[1] in SpecifierSet(PROJECT["requires-python"])
    listed = {name.replace("matplotlib-base", "matplotlib") for name in conda + by_pip["pip"]}
    linux = {"sys_platform": "linux"}
    needed = {
        line.split(";")[0]
        for line in PROJECT["dependencies"]
        if (marker := Requirement(line).marker) is None or marker.evaluate(linux)
    }
    assert listed == needed | itself


def test_binder_stands_alone():
    assert not any(path.is_symlink() for path in (ROOT / "binder").iterdir())
    script = read("binder/postBuild")
    assert re.search(r"pip install .*\.$", script, re.M)
    assert all((ROOT / name).is_file() for name in re.findall(r"binder/\S+", script))


def test_ci_runs_the_readmes_test_command():
    (command,) = re.findall(r"^pip install .* && pytest[^#\n]*", read("README.md"), re.M)
    assert command.strip() in read(".ci/run")
    assert command.strip() in read(".github/workflows/tests.yml")


def test_one_version():
    cited = yaml.safe_load(read("CITATION.cff"))["version"]
    assert PROJECT["version"] == eegkit.__version__ == cited


def test_links_in_the_docs_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        for link in re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / link).exists(), f"{page.name} links to {link}"


@pytest.mark.slow
def test_the_wheel_has_the_course_and_works_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        assert any(n.endswith("voila/templates/eegkit/index.html.j2") for n in wheel.namelist())
    code = (
        "import data_fetch, eegkit.cli, eegkit.ui; eegkit.cli.main(['handout', 'out']);"
        "print(eegkit._app.course.folder(), data_fetch.__file__)"
    )
    env = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=env)
    assert printed.decode().count(str(tmp_path / "site")) == 2
    assert sorted(os.listdir(tmp_path / "out")) == [lesson.name for lesson in LESSONS]
