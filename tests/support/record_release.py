"""Describe what a checkout offers its users, and write files as it does.

release.json is what this prints for the released commit, and changes only with this script:

    git worktree add ../released 241e0b6
    PYTHONPATH=../released python tests/support/record_release.py > tests/release/release.json
"""

import argparse
import ast
import base64
import gzip
import inspect
import io
import json
import pkgutil
import re
from contextlib import suppress
from importlib import import_module
from unittest import mock

import numpy as np

import eegkit
from eegkit import pipeline

PACKAGES = ("eegkit", "data_fetch")
PROGRAMS = ("eegkit.cli", "data_fetch.__main__")
PROTOCOLS = ("__call__", "__getitem__", "__iter__", "__len__", "__enter__")


def public_modules(name):
    module = import_module(name)
    yield module
    for found in pkgutil.iter_modules(getattr(module, "__path__", [])):
        if not found.name.startswith("_"):
            yield from public_modules(f"{name}.{found.name}")


def public_names(module):
    """What a module exports or defines; not what it merely imports."""
    names = {*getattr(module, "__all__", [])}
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                names |= {part.id for part in ast.walk(target) if isinstance(part, ast.Name)}
    return sorted(name for name in names if not name.startswith("_"))


def ours(thing):
    return str(getattr(thing, "__module__", "")).startswith(PACKAGES)


def literal(value):
    """A default, written the same wherever its code lives and whether it is 2 or 2.0."""
    if isinstance(value, float) and value.is_integer():
        return repr(int(value))
    return value.__name__ if callable(value) else repr(value)


def arguments(function):
    """One "name kind" or "name kind default" for each argument, in order."""
    kinds = ("positional", "either", "*", "keyword", "**")
    with suppress(ValueError):  # an exception has no signature
        return [
            f"{p.name} {kinds[p.kind]}" + ("" if p.default is p.empty else f" {literal(p.default)}")
            for p in inspect.signature(function).parameters.values()
        ]
    return []


def describe(name, thing):
    """Pairs of a name and what a caller may rely on: for a class, its members too."""
    if inspect.isclass(thing) and ours(thing):
        bases = [base.__name__ for base in thing.__mro__[1:] if issubclass(base, Exception | tuple)]
        yield name, {"arguments": arguments(thing), "holds": bases}
        yield from members(name, thing)
    elif callable(thing) and ours(thing):
        yield name, {"arguments": arguments(thing)}
        returned = inspect.signature(thing).return_annotation
        if isinstance(returned, str):
            returned = inspect.unwrap(thing).__globals__.get(returned)
        if inspect.isclass(returned) and ours(returned) and not exported(returned):
            yield from members(f"{name}()", returned)
    elif isinstance(thing, dict | tuple | list) and all(isinstance(key, str) for key in thing):
        yield name, {"holds": list(thing)}
    else:
        yield name, {}


def exported(cls):
    home = import_module(cls.__module__.split("._")[0])
    return getattr(home, cls.__name__, None) is cls


def members(name, cls):
    found = set(getattr(cls, "__dataclass_fields__", []))
    for base in filter(ours, cls.__mro__):
        found |= {*vars(base), *re.findall(r"self\.(\w+)(?![\w(])", inspect.getsource(base))}
    for member in sorted(found):
        if member in PROTOCOLS or not (member.startswith("_") or member.endswith("_request")):
            thing = getattr(cls, member, None)
            method = inspect.isfunction(thing) or inspect.ismethod(thing)
            yield f"{name}.{member}", {"arguments": arguments(thing)} if method else {}


def commands(parser):
    """Each command's positional arguments, by place, and its flags."""
    yield parser.prog, {}
    places = iter(range(1, 99))
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from commands(command)
            continue
        for flag in action.option_strings or [f"#{next(places)}"]:
            takes = f"nargs={action.nargs} default={action.default}"
            yield f"{parser.prog} {flag}", {"takes": takes, "holds": list(action.choices or [])}


def parser_of(program):
    """The parser that a program's `main` is about to use."""
    stop = mock.patch.object(
        argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit
    )
    with stop as parse, suppress(SystemExit):
        import_module(program).main([])
    return parse.call_args.args[0]


def surface(names=None):
    """Everything public. `names` are looked up as well, since a module may now import them."""
    found = {}
    for module in (module for package in PACKAGES for module in public_modules(package)):
        found[module.__name__] = {}
        before = [n.rpartition(".")[2] for n in names or [] if home(n) == module.__name__]
        for name in dict.fromkeys([*public_names(module), *before]):
            if hasattr(module, name):
                found |= describe(f"{module.__name__}.{name}", getattr(module, name))
    for program in PROGRAMS:
        found |= commands(parser_of(program))
    return found


def home(name):
    return name.rpartition(".")[0]


def recording():
    """Two channels of sines, with a gap and a label."""
    t = np.arange(8 * 100) / 100
    data = np.array([30 * np.sin(2 * np.pi * 10 * t), 20 * np.sin(2 * np.pi * 5 * t)])
    data[:, 700:720] = np.nan
    return eegkit.Recording(data, 100, ["Fp1", "Fp2"], labels=[eegkit.Span(1, 3, "eyes closed")])


def settings():
    """Nothing at its default."""
    return pipeline.Settings(
        fs=100,
        unit="uV",
        channel="Fp2",
        low=1,
        high=30,
        mains=None,
        shifts=True,
        blinks=False,
        window=2,
        step=1,
        measures=["katz_fd", "alpha_share"],
        recipe="sleep_onset",
        stretches=[("night", 0, 4, "awake", "A"), ("night", 4, None, "drowsy", "A")],
        watch="katz_fd",
        direction="up",
        baseline=30,
        level=3,
    )


def exports(measures=tuple(pipeline.MEASURES)):
    """The files that a user can save, as bytes."""
    files = {name: io.BytesIO() for name in ("signal.csv", "signal.edf", "features.csv")}
    pipeline.write_csv(recording(), files["signal.csv"])
    pipeline.write_edf(recording(), files["signal.edf"])
    table = pipeline.features(recording(), pipeline.Settings(measures=measures))
    pipeline.write_csv(table, files["features.csv"])
    return {name: file.getvalue() for name, file in files.items()}


def pack(content):
    return base64.b64encode(gzip.compress(content, mtime=0)).decode()


def unpack(text):
    return gzip.decompress(base64.b64decode(text))


if __name__ == "__main__":
    from eegkit import _course

    parts = {
        "surface": surface(),
        "lessons": {lesson.name[:2]: lesson.name for lesson in _course.lessons()},
        "settings": json.loads(settings().to_json()),
        "files": {name: pack(content) for name, content in exports().items()},
    }
    lines = {
        part: ",\n".join(
            f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in pairs.items()
        )
        for part, pairs in parts.items()
    }
    print("{\n" + ",\n".join(f' "{part}": {{\n{text}\n }}' for part, text in lines.items()) + "\n}")
