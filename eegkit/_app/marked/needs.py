"""Which of a lesson's statements a piece of code needs, so that it can run without the rest."""

import ast
import builtins
import dis
import re
from collections.abc import Iterator
from dataclasses import dataclass
from types import CodeType


@dataclass(frozen=True)
class Statement:
    """A top-level statement, with the global names that it sets and reads."""

    text: str
    node: ast.stmt
    sets: frozenset[str]
    reads: frozenset[str]

    @property
    def is_import(self) -> bool:
        return isinstance(self.node, ast.Import | ast.ImportFrom)


def statements(source: str) -> list[Statement]:
    """Those of a cell, less IPython's % and ! lines. An import gives one for each name."""
    source = re.sub(r"(?m)^[%!].*", "", source)
    found = []
    for node in ast.parse(source).body:
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = f"from {node.module} " if isinstance(node, ast.ImportFrom) else ""
            texts = [f"{start}import {ast.unparse(name)}" for name in node.names]
        else:
            marks = [f"@{ast.unparse(each)}\n" for each in getattr(node, "decorator_list", [])]
            texts = ["".join(marks) + str(ast.get_source_segment(source, node))]
        for text in texts:
            code = compile(text, "<cell>", "exec")
            sets = {op.argval for op in dis.get_instructions(code) if op.opname == "STORE_NAME"}
            found.append(Statement(text, node, frozenset(sets | _filled(node)), _reads(code)))
    return found


def _filled(node: ast.stmt) -> set[str]:
    """The `x` of `x[i] = ...`, outside functions."""
    parts = () if isinstance(node, ast.FunctionDef | ast.ClassDef) else ast.walk(node)
    stores = [p for p in parts if isinstance(p, ast.Subscript) and isinstance(p.ctx, ast.Store)]
    return {store.value.id for store in stores if isinstance(store.value, ast.Name)}


def _reads(code: CodeType) -> frozenset[str]:
    loads = ("LOAD_NAME", "LOAD_GLOBAL")
    names = frozenset(op.argval for op in dis.get_instructions(code) if op.opname in loads)
    return names.union(*(_reads(inner) for inner in code.co_consts if isinstance(inner, CodeType)))


# A student's `sum = 0` must not reach a test, so even these count as names that it needs.
BUILTINS = statements(
    "\n".join(f"from builtins import {name}" for name in dir(builtins) if name[0].islower())
)


def needed(code: list[Statement], earlier: list[Statement]) -> list[Statement]:
    """Those of `earlier` that define what `code` reads, and what they read in turn, in order."""
    every, kept = [*earlier, *code], set()

    def sources(place: int) -> Iterator[int]:
        late = isinstance(every[place].node, ast.FunctionDef)  # it reads when it is called
        for name in every[place].reads:
            setters = [i for i in range(len(every) if late else place) if name in every[i].sets]
            yield from setters[-1:]

    waiting = list(range(len(earlier), len(every)))
    while waiting:
        if (place := waiting.pop()) not in kept:
            kept.add(place)
            waiting += sources(place)
    return [statement for i, statement in enumerate(earlier) if i in kept]


def script(found: list[Statement]) -> str:
    """The statements as code: the imports together, then the rest."""
    imports: dict[str, dict[str, None]] = {}
    for each in found:
        if isinstance(each.node, ast.ImportFrom):
            start, name = each.text.split(" import ")
            imports.setdefault(f"{start} import ", {})[name] = None
        elif each.is_import:
            imports[each.text] = {}
    starts = sorted(imports, key=lambda start: (start.startswith("from"), start))
    lines = [start + ", ".join(sorted(imports[start])) for start in starts]
    return "\n\n".join(
        filter(None, ["\n".join(lines), *(s.text for s in found if not s.is_import)])
    )
