"""`eegkit handout --nbgrader`: a folder that nbgrader takes as a course, an assignment a lesson."""

import json
import sys
from pathlib import Path

from eegkit._app import course
from eegkit._app.marked.assignment import HIDDEN_POINTS, VISIBLE_POINTS, Assignment
from eegkit._checks import InputError

CONFIG = """\
c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "eegkit"

# An answer cell keeps its unfinished function, so the stub has nothing to raise.
c.ClearSolutions.code_stub = {"python": "# Finish the function above."}

# Seconds for a cell. The first use of a measure on a machine compiles it.
c.Execute.timeout = 60
"""


def write(target: Path, source: Path | None = None) -> None:
    """Write the files that `target` lacks, once every exercise has passed its own tests."""
    assignments = [Assignment(lesson) for lesson in course.lessons(source)]
    marked = [each for each in assignments if each.points]
    if not marked:
        raise InputError(f"No lesson in {source} has an exercise (cells tagged `exercise`).")
    written = 0
    try:
        for each in marked:
            folder = target / "source" / each.lesson.stem
            folder.mkdir(parents=True, exist_ok=True)
            text = json.dumps(each.notebook, indent=1, ensure_ascii=False) + "\n"
            written += course.create(folder / f"{folder.name[:2]}_exercises.ipynb", text.encode())
        configured = course.create(target / "nbgrader_config.py", CONFIG.encode())
    except OSError as error:
        raise InputError(f"Cannot write the assignments to {target}: {error.strerror}.") from None

    for each in assignments:
        if not each.points:
            _note(f"{each.lesson.name} has no exercise, so it has no assignment.")
        for name in each.without_hidden:
            _note(
                f"{each.lesson.name}: {name} has no hidden cases, so it is worth {VISIBLE_POINTS} "
                f"of the usual {VISIBLE_POINTS + HIDDEN_POINTS} points and a hard-coded answer "
                "passes. List some in its cell's `hidden_cases` metadata."
            )
    kept = len(marked) - written
    print(
        f"Wrote {written} assignments to {target / 'source'}"
        + (f"; kept your {kept}." if kept else ".")
    )
    if not configured:
        print("Kept your nbgrader_config.py.")
    print("They hold the solutions. For the students' copy, with eegkit[grading], run in")
    print(f"{target}: nbgrader generate_assignment {marked[0].lesson.stem}")


def _note(words: str) -> None:
    print(f"eegkit: {words}", file=sys.stderr)
