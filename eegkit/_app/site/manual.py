"""The rest of the site, by Sphinx: contents, glossary, credits, manual, reference and search."""

import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import quote

import data_fetch
import eegkit
from data_fetch._registry import OPEN_LICENCES
from eegkit._app import course
from eegkit._app.pages import contents
from eegkit._checks import InputError

_HERE = Path(__file__).parent
_FRONT = """# What can one forehead electrode tell?

A course on EEG, sleep, fatigue and anaesthesia. Guess first, then move the figure and see.
In this copy the questions work, and so does one control of most figures. The other controls and
the exercises need Python: [install the kit](docs/installing.md) for those.

## Lessons

{lessons}

## To look up

- [Glossary](glossary.md): every term that the lessons explain.
- [Manual](docs/index.md): for learners, lecturers, researchers and contributors.
- [Reference](reference/index.md): every function and class.
- [Data and credits](credits.md): whose recordings the figures show.

This is a course, not a medical device.
"""
_CREDITS = """# Data and credits

The corner of each figure names its data. Those marked SIMULATED were made up by a program: they
show how a method works, never that it works. These lessons use a recording only if its licence lets
anyone pass it on, so some that open on [real data](docs/data.md) in the kit are simulated here.

{data}

eegkit's own text and code are under the BSD 3-Clause licence.
"""


def write(site: Path, source: Path, lessons: list[Path], data: list[str]) -> None:
    """Gather Sphinx's pages in `source`, and build them into `site`."""
    kit = course.folder().parent
    shutil.copytree(kit / "docs", source / "docs")
    shutil.copy(kit / "CONTRIBUTING.md", source)
    for name, text in (_course(lessons) | _reference() | {"credits.md": _credits(data)}).items():
        (source / name).parent.mkdir(exist_ok=True)
        (source / name).write_text(text, encoding="utf-8")
    options = ["-q", "--no-color", "--conf-dir", str(_HERE), "--doctree-dir", f"{source}/_trees"]
    if subprocess.run([sys.executable, "-m", "sphinx", *options, source, site]).returncode:
        raise InputError("Sphinx could not build the manual, for the reason above.")
    sheets = (_HERE.parent / "pages" / "page.css", _HERE / "site.css")
    (site / "_static" / "site.css").write_bytes(b"".join(sheet.read_bytes() for sheet in sheets))
    (site / ".nojekyll").touch()  # or GitHub Pages drops the folders that start with "_"


def _course(lessons: list[Path]) -> dict[str, str]:
    """The contents and the glossary; and each lesson's words, for the search to know them."""
    pages, listed, terms = {}, [], []
    entries = {entry.file: entry for entry in contents.beside(lessons[0])}
    for lesson in lessons:
        entry = entries.get(lesson.name, contents.Entry(lesson.name, lesson.stem, ()))
        link = f"{quote(lesson.stem)}.md"
        progress = f'<small data-progress="{quote(lesson.name)}"></small>'
        listed.append(f"- [{entry.title}]({link}) {progress}")
        for term in entry.terms:
            others = f" ({', '.join(term.names[1:])})" * (len(term.names) > 1)
            where = f"[Lesson {lesson.name[:2]}]({link})"
            terms.append(f"{term.names[0]}{others}\n: {term.meaning} {where}\n")
        words = re.sub(r"!?\[([^\]]*)\]\([^)]*\)|^# .*", r"\1", contents.prose(lesson), flags=re.M)
        pages[f"{lesson.stem}.md"] = f"# {entry.title}\n{words}"
    pages["index.md"] = _FRONT.format(lessons="\n".join(listed))
    return pages | {"glossary.md": "\n".join(["# Glossary\n", *sorted(terms, key=str.casefold)])}


def _credits(names: list[str]) -> str:
    rows = [
        f"- **{name}**: {about.title}. {about.citation}. Licence: [{about.licence}]"
        f"({OPEN_LICENCES[about.licence]}). Shown cut, filtered, measured or with artifacts added."
        for name, about in data_fetch.DATASETS.items()
        if name in names
    ]
    return _CREDITS.format(data="\n".join(rows) or "Every figure in these lessons is simulated.")


def _reference() -> dict[str, str]:
    """A page for each public module, with the public modules inside it."""
    pages: dict[str, str] = {}
    for package in (Path(module.__file__ or "").parent for module in (eegkit, data_fetch)):
        files = (path.relative_to(package.parent) for path in package.rglob("*.py"))
        names = (".".join(f.with_suffix("").parts).removesuffix(".__init__") for f in files)
        for name in sorted(name for name in names if "._" not in name and name != "eegkit.cli"):
            top = ".".join(name.split(".")[:2])
            heading = f"{name}\n{('=' if name == top else '-') * len(name)}"
            pages[top] = pages.get(top, "") + f"{heading}\n\n.. automodule:: {name}\n"
            pages[top] += "   :exclude-members: ReadError\n" * (name == "eegkit.readers") + "\n"
    listed = "".join(f"- [{name}]({name}.rst)\n" for name in pages)
    front = f"# Reference\n\nStart with [the names you need](../docs/api.md).\n\n{listed}"
    return {f"reference/{n}.rst": text for n, text in pages.items()} | {"reference/index.md": front}
