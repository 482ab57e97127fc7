"""A lesson's exercises as a notebook in nbgrader's source form."""

import ast
import io
import json
import re
import tomllib
from contextlib import redirect_stdout
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from eegkit._app.course import tagged
from eegkit._app.marked.needs import BUILTINS, Statement, needed, script, statements
from eegkit._checks import InputError

Cell = dict[str, Any]

VISIBLE_POINTS, HIDDEN_POINTS = 1, 2
HIDDEN_CASES = tomllib.loads(Path(__file__).with_name("hidden_cases.toml").read_text("utf-8"))
ALWAYS = statements("import numpy as np\nfrom eegkit import ui")
INTRODUCTION = """\
# {title}

Marked exercises, worth {points} points. Keep the lesson open beside them, for its equations.

Run the cell below first. Then finish each function, and run its check. Your functions are also
marked on inputs that you cannot see, so solve the task and not only its examples."""


class Assignment:
    """The `notebook` of a lesson, its `points`, and its exercises `without_hidden` cases.

    Every solution is run: it gives the hidden cases their results, and must pass both tests.
    """

    def __init__(self, lesson: Path) -> None:
        self.lesson, self.points = lesson, 0
        self.without_hidden: list[str] = []
        self._cells: list[Cell] = []
        self._earlier = list(ALWAYS)  # the lesson's code so far, but for what students write
        self._solutions: list[str] = []
        self._setup: list[Statement] = []  # the imports and helpers that answers need

        title, cells = _read(lesson)
        for place, (cell, after) in enumerate(zip_longest(cells, cells[1:]), 1):
            try:
                self._take(cell, after)
            except Exception as error:  # a teacher's code may raise anything
                kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
                raise InputError(f"{lesson}, cell {place}: {kind}{error}") from None
        opening = [
            _cell("markdown", "title", INTRODUCTION.format(title=title, points=self.points)),
            _cell("code", "setup", self._setup_code()),
        ]
        kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
        self.notebook = {
            "cells": opening + self._cells,
            "metadata": {"kernelspec": kernel, "language_info": {"name": "python"}},
            "nbformat": 4,
            "nbformat_minor": 5,
        }

    def _take(self, cell: Cell, after: Cell | None) -> None:
        if tagged(cell, "solution"):
            return
        if not tagged(cell, "exercise"):
            if cell["cell_type"] == "code":
                found = statements(cell["source"])
                self._earlier += found
                # An answer may use whatever the lesson opens by importing.
                self._setup = self._setup or [each for each in found if each.is_import]
        elif cell["cell_type"] == "code":
            self._exercise(cell, _solution(after))
        else:
            task = _cell("markdown", f"task-{len(self._cells)}", cell["source"])
            self._cells.append(task | {key: cell[key] for key in cell.keys() & {"attachments"}})

    def _exercise(self, cell: Cell, solution: str) -> None:
        function, unfinished, check = _split(cell["source"])
        name, number = function.name, len(self._solutions) + 1
        written = _functions(solution)
        if name not in written:
            raise InputError(f"the solution does not define {name}.")
        self._earlier = [each for each in self._earlier if not each.sets & written]
        self._setup += needed(statements(f"{unfinished}\n{solution}"), self._earlier)
        self._earlier += [each for each in statements(unfinished) if not each.sets & written]

        # The solution redefines the function. With it cut out, the lesson's own start is left.
        answer = f"{unfinished}\n\n\n### BEGIN SOLUTION\n{solution}\n### END SOLUTION"
        self._cells.append(_cell("code", f"answer-{number}", answer, solution=True))
        self._solutions.append(answer)

        visible = self._alone(f"{check}.require()")
        self._test(f"check-{number}", VISIBLE_POINTS, "The check", visible)
        self._earlier += statements(check)

        signature = f"{name}({ast.unparse(function.args)})"
        cases = cell["metadata"].get("hidden_cases", HIDDEN_CASES.get(signature, []))
        if not isinstance(cases, list) or not all(isinstance(case, str) for case in cases):
            raise InputError('`hidden_cases` must be a list of strings, such as ["[1, 2], 100"].')
        if not cases:
            self.without_hidden.append(name)
            return
        lines = "".join(f"    {self._case(name, case)},\n" for case in cases)
        hidden = self._alone(f"ui.check(\n    {name},\n{lines}).require()")
        hidden = f"### BEGIN HIDDEN TESTS\n{hidden}\n### END HIDDEN TESTS"
        self._test(f"hidden-{number}", HIDDEN_POINTS, "Other inputs, tried at marking", hidden)

    def _case(self, name: str, arguments: str) -> str:
        """A `ui.case` with these arguments, and the solution's result written out."""
        arguments = arguments.strip().rstrip(",")
        try:
            call: Any = ast.parse(f"ui.case({arguments})", mode="eval").body
            if "gives" in [keyword.arg for keyword in call.keywords]:
                return f"ui.case({arguments})"
            inputs = ", ".join(map(ast.unparse, call.args))
            result = np.asarray(self._run(self._alone(f"_result = {name}({inputs})"))["_result"])
            plain = result.dtype.kind in "biuU" or (
                result.dtype.kind == "f" and np.isfinite(result).all()
            )
        except Exception as error:
            raise InputError(f"{name}({arguments}): {type(error).__name__}: {error}") from None
        if not plain:
            raise InputError(
                f"{name}({arguments}) gives {result}, which is not finite numbers or text. "
                "Choose another hidden case, or add its gives=."
            )
        return f"ui.case({arguments}, gives={result.tolist()!r})"

    def _test(self, key: str, points: int, about: str, code: str) -> None:
        try:
            self._run(code)
        except AssertionError as error:
            kind = "hidden cases" if key.startswith("hidden") else "own check"
            raise InputError(f"the solution fails its {kind}. {error}") from None
        heading = f"# {about}: {points} point{'s' * (points != 1)}"
        self._cells.append(_cell("code", key, f"{heading}\n{code}", points=points))
        self.points += points

    def _alone(self, code: str) -> str:
        """`code` after all that it needs, so that it trusts no name but the student's functions."""
        written = {name for answer in self._solutions for name in _functions(answer)}
        earlier = [each for each in BUILTINS if not each.sets & written] + self._earlier
        return f"{script(needed(statements(code), earlier))}\n\n{code}".lstrip()

    def _setup_code(self) -> str:
        return script(list(dict.fromkeys(ALWAYS + self._setup)))

    def _run(self, code: str) -> dict[str, Any]:
        """Run code as in a copy with right answers, and return its variables."""
        names: dict[str, Any] = {"__name__": "__main__"}
        with redirect_stdout(io.StringIO()):
            for source in self._setup_code(), *self._solutions, code:
                exec(source, names)
        return names


def _read(lesson: Path) -> tuple[str, list[Cell]]:
    """A lesson's title, and its cells with their source as one string."""
    try:
        notebook = json.loads(lesson.read_bytes())
        cells = [cell | {"source": "".join(cell["source"])} for cell in notebook["cells"]]
        return notebook["metadata"].get("title", lesson.stem), cells
    except OSError as error:
        raise InputError(f"Cannot read {lesson}: {error.strerror}.") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{lesson} is not a notebook.") from None


def _functions(code: str) -> set[str]:
    return {node.name for node in ast.parse(code).body if isinstance(node, ast.FunctionDef)}


def _solution(cell: Cell | None) -> str:
    if cell and tagged(cell, "solution"):
        if cell["cell_type"] == "code":
            return cell["source"].strip()
        if found := re.search(r"```python\n(.*?)```", cell["source"], re.S):
            return found[1].strip()
    raise InputError("an exercise needs its solution in the next cell, tagged `solution`.")


def _split(source: str) -> tuple[ast.FunctionDef, str, str]:
    """An exercise's function, its cell up to the end of that, and the check that follows."""
    body, lines = ast.parse(source).body, source.split("\n")
    match body[-1:]:
        case [ast.Expr(ast.Call(ast.Attribute(attr="check"), [ast.Name(name), *_])) as last]:
            for node in reversed(body):
                if isinstance(node, ast.FunctionDef) and node.name == name:
                    *check, end = lines[node.end_lineno : last.end_lineno]
                    check.append(end.encode()[: last.end_col_offset].decode())
                    return node, "\n".join(lines[: node.end_lineno]), "\n".join(check).strip()
    raise InputError("an exercise must define a function, and end in ui.check(that function, ...).")


def _cell(kind: str, key: str, source: str, solution: bool = False, points: int = 0) -> Cell:
    marks = {"grade_id": key, "schema_version": 3, "task": False, "solution": solution}
    marks |= {"locked": not solution, "grade": points > 0} | ({"points": points} if points else {})
    cell: Cell = {"cell_type": kind, "id": key, "metadata": {"nbgrader": marks}}
    if kind == "code":
        cell |= {"execution_count": None, "outputs": []}
    return cell | {"source": source.splitlines(keepends=True)}
