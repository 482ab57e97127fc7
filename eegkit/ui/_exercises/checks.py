"""Exercises that check themselves."""

import copy
import reprlib
import sys
import textwrap
from collections.abc import Callable, Iterable
from contextlib import redirect_stderr
from dataclasses import dataclass, replace
from html import escape
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Case:
    """One trial of a learner's function."""

    args: tuple[Any, ...]
    gives: Any
    about: str
    tolerance: float
    mistakes: tuple[tuple[Any, str], ...] = ()


class NotYet(AssertionError):
    """A failed check. Jupyter shows its sentence in place of a traceback."""

    def _render_traceback_(self) -> list[str]:
        return textwrap.wrap(str(self), 80)


@dataclass(frozen=True)
class Verdict:
    """Whether an answer is right, and a sentence for the learner."""

    passed: bool
    words: str

    def require(self) -> None:
        """Print the sentence of a right answer, and raise that of any other, as a marker needs."""
        if not self.passed:
            raise NotYet(self.words)
        print(self.words)

    def __repr__(self) -> str:
        return self.words

    def _repr_html_(self) -> str:
        colour = "#009E73" if self.passed else "#E69F00"
        style = f"border-left: 4px solid {colour}; padding: 4px 10px"
        return f'<p role="status" style="{style}">{escape(self.words)}</p>'


def case(
    *args: Any,
    gives: Any,
    about: str = "",
    tolerance: float = 1e-6,
    mistakes: Iterable[tuple[Any, str]] = (),
) -> Case:
    """Called with `args`, the function should give `gives`, to a relative `tolerance`.

    `gives` may also be a test of the result. `about` says in words what is being tried.
    `mistakes` pairs each likely wrong result, or a test for it, with what to say about it.
    """
    return Case(args, gives, about, tolerance, tuple(mistakes))


def check(function: Callable[..., Any], *cases: Case) -> Verdict:
    """Try a learner's function on each case, and say what is amiss with the first that fails.

    >>> check(lambda fs: fs / 2, case(256, gives=128))
    ✓ Right: the 1 case passes.
    >>> check(lambda fs: fs, case(256, gives=128))
    ✗ Not yet. For 256: expected 128, got 256. That is 2 times what it should be.
    """
    if not cases:
        raise ValueError("check needs at least one case.")
    for trial in cases:
        about = trial.about or ", ".join(map(_brief, trial.args)) or "this exercise"
        try:
            with redirect_stderr(sys.stdout):  # nbgrader would take a mere warning for a failure
                got = function(*copy.deepcopy(trial.args))
        except Exception as error:
            return Verdict(False, f"✗ Not yet. For {about}: {type(error).__name__}: {error}")
        if got is None or got is Ellipsis:
            return Verdict(False, "Your turn: make the function return its answer, and run again.")
        if not _agrees(got, trial):
            expected = "" if callable(trial.gives) else f"expected {_brief(trial.gives)}, "
            words = f"✗ Not yet. For {about}: {expected}got {_brief(got)}. {_fault(got, trial)}"
            return Verdict(False, words.strip())
    passed = "the 1 case passes" if len(cases) == 1 else f"all {len(cases)} cases pass"
    return Verdict(True, f"✓ Right: {passed}.")


def _fault(got: Any, trial: Case) -> str:
    """What is wrong with an answer: as the exercise's author foresaw, or by its look."""
    for result, words in trial.mistakes:
        if _agrees(got, replace(trial, gives=result)):
            return words
    try:
        answer, expected = np.asarray(got, float), np.asarray(trial.gives, float)
    except (TypeError, ValueError):
        return ""
    if answer.shape != expected.shape:
        return f"It should be {_size(expected)}, and is {_size(answer)}."
    if np.isnan(answer).sum() > np.isnan(expected).sum():
        return "NaN often comes from 0 / 0, or from the logarithm of 0 times 0."
    with np.errstate(all="ignore"):
        ratios, gaps = (answer / expected)[expected != 0], (answer - expected).ravel()
    if len(ratios) and np.allclose(ratios, -1, max(trial.tolerance, 1e-6)):
        return "The sign is the wrong way round."
    if len(gaps) > 1 and np.allclose(gaps, gaps[0]):
        return f"Every value is {abs(gaps[0]):.3g} too {'high' if gaps[0] > 0 else 'low'}."
    if len(ratios) and np.allclose(ratios, ratios[0]):
        return f"That is {ratios[0]:.3g} times what it should be."
    wrong = np.flatnonzero(~np.isclose(answer, expected, trial.tolerance, 1e-9, equal_nan=True))
    return (
        f"The first difference is at index {wrong[0]}." if answer.ndim == 1 and len(wrong) else ""
    )


def _size(values: np.ndarray) -> str:
    if values.ndim > 1:
        return f"of shape {values.shape}"
    return f"a row of {len(values)}" if values.ndim else "one number"


def _agrees(got: Any, trial: Case) -> bool:
    try:
        if callable(trial.gives):
            return bool(trial.gives(got))
        answer, expected = np.asarray(got), np.asarray(trial.gives)
        if answer.shape != expected.shape:
            return False
        if expected.dtype.kind not in "iuf":
            return bool(np.array_equal(answer, expected))
        return bool(np.allclose(answer, expected, trial.tolerance, 1e-9, equal_nan=True))
    except Exception:  # an answer of the wrong kind altogether
        return False


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.ndim:
        shown = np.array2string(value, precision=4, threshold=8, edgeitems=2, separator=", ")
        return shown if value.size <= 8 else f"{shown} (shape {value.shape})"
    if isinstance(value, float | np.number):
        return f"{value:.6g}"
    return reprlib.repr(value)
