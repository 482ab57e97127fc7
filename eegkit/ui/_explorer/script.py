"""A script that draws an explorer's figure: its call, after the lesson's code that it needs."""

import ast
import dis
import inspect
import linecache
import os
import textwrap
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from types import CodeType, ModuleType
from typing import Any

import eegkit
from eegkit.ui._explorer.controls import Control


@dataclass(eq=False)
class _Statement:
    text: str
    reads: set[str]
    binds: set[str]
    changes: set[str]  # as `table[key] = 1` and `rows.append(1)` do
    spaced: bool
    imports: bool


def script(plot: Callable[..., Any], controls: dict[str, Control], axes: str, after: str) -> str:
    """`axes` is the code that makes the axes; `after` is run once they are drawn on."""
    function = inspect.unwrap(getattr(plot, "func", plot))
    names = getattr(function, "__globals__", {})
    settings = [f"    {name}={_code(control, names)},\n" for name, control in controls.items()]
    name, own = _name_of(plot, names), ""
    if name is None:  # defined inside another function
        name = getattr(plot, "__name__", "plot")
        with suppress(OSError, TypeError):
            own = textwrap.dedent(inspect.getsource(plot)) + "\n\n" if name.isidentifier() else ""
    call = f"result = {name if name.isidentifier() else 'plot'}(\n    axes,\n{''.join(settings)})"
    ending = f"{own}axes = {axes}\n{call}\n{after}print(result)\npyplot.show()\n"

    known = [statement for cell in _cells(function) for statement in _statements(cell, names)]
    needed: set[_Statement] = set()
    missing: set[str] = set()
    made = set().union(*(statement.binds for statement in _statements(ending, names)))
    wanted = [(name, len(known)) for s in _statements(ending, names) for name in s.reads - made]
    while wanted:
        name, before = wanted.pop()
        places = [i for i, statement in enumerate(known[:before]) if name in statement.binds]
        if not places:
            missing.add(name)
        for place in range(places[-1] if places else before, before):
            statement = known[place]
            if name in statement.binds | statement.changes and statement not in needed:
                needed.add(statement)
                then = len(known) if statement.spaced else place  # a function looks names up later
                wanted += [(read, then) for read in statement.reads]

    kept = [statement for statement in known if statement in needed]
    head = [line for name in sorted(missing) if (line := _import(name, names))]
    head += [statement.text for statement in kept if statement.imports]
    body = [f"\n\n{s.text}\n\n" if s.spaced else s.text for s in kept if not s.imports]
    text = "\n".join([*sorted(set(head), key=lambda line: line[0] == "f"), "", *body, "", ending])
    while "\n\n\n\n" in text:
        text = text.replace("\n\n\n\n", "\n\n\n")
    return text


def _code(control: Control, names: dict[str, Any]) -> str:
    code = control.code()
    try:
        compile(code, "<value>", "eval")
    except SyntaxError:  # a lambda or some other object: the lesson has a name for it
        return _name_of(control.value, names) or "None"
    return code


def _name_of(value: Any, names: dict[str, Any]) -> str | None:
    own = {name: found for name, found in names.items() if not name.startswith("_")}
    for name, found in own.items():
        if found is value:
            return name
    for name, found in own.items():
        for key, item in found.items() if isinstance(found, dict) and name != "Out" else ():
            if item is value:
                return f"{name}[{key!r}]"
    return None


def _cells(function: Any) -> list[str]:
    """The source of the cells that have been run beside the function's own, or of its file."""
    file = getattr(getattr(function, "__code__", None), "co_filename", "")
    folder = os.path.dirname(file)
    if not (file.startswith("<") or "ipykernel_" in os.path.basename(folder)):
        return ["".join(linecache.getlines(file))]
    beside = [name for name in list(linecache.cache) if os.path.dirname(name) == folder]
    return ["".join(linecache.getlines(name)) for name in beside]


def _statements(source: str, names: dict[str, Any]) -> Iterator[_Statement]:
    try:
        nodes = ast.parse(source).body
    except SyntaxError:
        return
    lines = source.split("\n")
    for node in nodes:
        try:
            code = compile(ast.Module([node], []), "<cell>", "exec")
        except SyntaxError:  # an `await` outside a function
            continue
        spaced = isinstance(node, ast.FunctionDef | ast.ClassDef)
        first = min(part.lineno for part in [node, *getattr(node, "decorator_list", [])])
        changes = set() if spaced else set(_changed(node))
        yield _Statement(
            "\n".join(lines[first - 1 : node.end_lineno]),
            set(_reads(code)),
            {step.argval for step in dis.get_instructions(code) if step.opname == "STORE_NAME"},
            {name for name in changes if not isinstance(names.get(name), ModuleType)},
            spaced,
            isinstance(node, ast.Import | ast.ImportFrom),
        )


def _reads(code: CodeType) -> Iterator[str]:
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_NAME", "LOAD_GLOBAL"):
            yield step.argval
        elif isinstance(step.argval, CodeType):
            yield from _reads(step.argval)


def _changed(node: ast.AST) -> Iterator[str]:
    for part in ast.walk(node):
        target = part if isinstance(getattr(part, "ctx", None), ast.Store) else None
        if isinstance(part, ast.Expr) and isinstance(part.value, ast.Call):
            target = part.value.func
        if isinstance(target, ast.Subscript | ast.Attribute):
            while isinstance(target, ast.Subscript | ast.Attribute):
                target = target.value
            if isinstance(target, ast.Name):
                yield target.id


def _import(name: str, names: dict[str, Any]) -> str | None:
    """The line that gives a name which no cell has defined."""
    if isinstance(module := names.get(name), ModuleType):
        return f"import {module.__name__}" + f" as {name}" * (module.__name__ != name)
    if name in dir(eegkit):
        return f"from eegkit import {name}"
    return {"eegkit": "import eegkit", "pyplot": "from matplotlib import pyplot"}.get(name)
