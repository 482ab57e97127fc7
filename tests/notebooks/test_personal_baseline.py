"""What lesson 11 says a personal baseline does on eegmat."""

import lessons
import pytest

from eegkit import learn


def names(number, last):
    """A lesson's variables up to the cell that defines `last`, without its explorers."""
    found = {}
    for cell in lessons.cells(next(p for p in lessons.LESSONS if p.name.startswith(number))):
        if cell.cell_type == "code" and last not in found:
            exec(cell.source.partition("\nui.explore(")[0], found)
    return found


def crossings(baseline, lesson):
    study, table = lesson["zero_crossings"], lesson["rates"]("eegmat", 30, baseline=baseline)
    found = learn.evaluate(table, study.model(), None, study.selector(), "loso", scale=False)
    return found["loso"].scores["accuracy"]


@pytest.mark.parametrize(
    ("number", "last", "score"),
    [("11", "rates", crossings)],
)
def test_it_raises_the_score_on_new_people(number, last, score, real_data):
    lesson = names(number, last)
    without, with_it = score(False, lesson), score(True, lesson)
    print(f"Lesson {number}: {without:.2f} without, {with_it:.2f} with")
    assert with_it > without + 0.05
