"""The form that every lesson has, and the order in which the course explains its terms."""

import re
from pathlib import Path

import lessons
import nbformat
import pytest
from lessons import LESSONS

from eegkit._app.pages import contents, prose

each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
TERMS = [term for entry in contents.beside(LESSONS[0]) for term in entry.terms]


def markdown(path):
    return "\n\n".join(cell.source for cell in lessons.cells(path) if cell.cell_type == "markdown")


def section(path, heading):
    """The items of a section's list."""
    text = markdown(path).partition(f"## {heading}\n")[2]
    return re.findall(r"^- .*(?:\n  .*)*", re.split(r"^## |<details>", text, flags=re.M)[0], re.M)


@each_lesson
def test_parts(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    assert notebook.metadata.voila.template == "eegkit"
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    assert notebook.cells[0].source.startswith(f"# {path.name[:2]} · ")
    assert all(part in notebook.cells[0].source for part in ("**Aims", "**Time"))
    assert "**Predict" not in markdown(path), "a prediction is a question that takes an answer"
    assert len(section(path, "Take-aways")) == 3
    references = section(path, "References")
    assert references
    assert all("](" in reference for reference in references)
    tasks = list(lessons.exercises(path))
    assert 2 <= len(tasks) <= 3
    assert all(cell.metadata["wrong"] for cell, _ in tasks)
    assert markdown(path).count("<summary>Hint") >= len(tasks)
    assert 'class="tex"' not in prose.html(markdown(path)), "an equation cannot be drawn"


@each_lesson
def test_links_to_its_neighbours(path):
    place = LESSONS.index(path)
    neighbours = {other.name for other in LESSONS[max(place - 1, 0) : place + 2]} - {path.name}
    links = [re.findall(r"\]\((\w+\.ipynb)", cell.source) for cell in lessons.cells(path)]
    assert neighbours <= set(links[-1])
    assert {link for found in links for link in found} <= {other.name for other in LESSONS}


@each_lesson
def test_questions_and_a_challenge(path):
    done, asking = lessons.run(path, lazily=True), "01" <= path.name[:2] <= "14"
    assert len(done.questions) >= (4 if asking else 1)
    assert len({question.about["id"] for question in done.questions}) == len(done.questions)
    for about in (question.about for question in done.questions):
        assert about["why"]
        assert all(reply for option, reply in about["replies"] if option != about["answer"])
    for cell in lessons.cells(path):
        if "ui.question(" in cell.source:
            assert cell.metadata.jupyter.source_hidden, "JupyterLab would show the answer"
    if asking:
        assert any("ui.challenge(" in cell.source for cell in lessons.cells(path))
    [claims] = Path(__file__).parent.glob(f"test_{path.name[:2]}_*.py")
    assert not asking or ".challenge.met" in claims.read_text(encoding="utf-8")


def first_use(term, text):
    names = [name[0].upper() + name[1:] for name in term.names] + list(term.names)
    words = "|".join(re.escape(name).replace(r"\ ", r"\s") for name in names)
    return re.search(rf"(?<![\w-])({words})s?(?![\w-])", text)


@each_lesson
def test_no_term_is_used_before_it_is_explained(path):
    """A term is bold where it is first used. Titles, aims and links may name what is to come."""
    text = markdown(path).partition("## References")[0]
    ahead = r"^#[^\n]*|\*\*Aims.*?\n\n|\[[^\]]*\]\([^)]*\)|`+[^`]*`+|\$+[^$]*\$+"
    text = re.sub(ahead, "", text, flags=re.M | re.S)
    bold = [match.span() for match in re.finditer(r"\*\*.+?\*\*", text, re.S)]
    early = []
    for term in TERMS:
        used = first_use(term, text)
        explained = used and any(start < used.start() < stop for start, stop in bold)
        if used and term.lesson >= path.name and not explained:
            early.append(f"{used[0]} (of lesson {term.lesson[:2]})")
    assert not early


def test_each_term_has_one_entry():
    names = [name for term in TERMS for name in term.names]
    assert len(names) > len(LESSONS)
    assert sorted(name for name in set(names) if names.count(name) > 1) == []
