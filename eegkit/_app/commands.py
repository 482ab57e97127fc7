"""The `eegkit` command."""

import argparse
import json
import math
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from importlib import import_module
from numbers import Real
from pathlib import Path

from data_fetch import DATASETS, FetchError
from data_fetch._console import allow_any_text
from eegkit import __version__, _progress, datasets, studies
from eegkit._app import course
from eegkit._checks import InputError
from eegkit.live._board import OPTIONS as _BOARD_OPTIONS


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    allow_any_text()
    parser = _parser()
    args, extra = parser.parse_known_args(argv)
    if extra and args.run is not _lab:
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    args.extra = extra
    if args.run is None:
        parser.print_help()
        return 0
    # Jupyter is to use this Python and its files, whatever else the user has installed.
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")
    try:
        return args.run(args) or 0
    except (InputError, FetchError) as error:
        print(f"eegkit: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "eegkit", description="A course on what one forehead EEG electrode can tell."
    )
    parser.add_argument("--version", action="version", version=f"eegkit {__version__}")
    parser.set_defaults(run=None)
    commands = parser.add_subparsers(title="commands")

    serve = commands.add_parser("serve", help="open the course as apps in the browser")
    serve.set_defaults(run=_serve)
    serve.add_argument("--port", type=_port, default=8866, metavar="N", help="default: 8866")
    serve.add_argument("--no-browser", action="store_true", help="only print the address")
    serve.add_argument("--ip", default="127.0.0.1", help="0.0.0.0 lets other machines in")
    serve.add_argument(
        "--token",
        action=argparse.BooleanOptionalAction,
        help="whether visitors need a token (EEGKIT_TOKEN, or random); by default beyond loopback",
    )
    serve.add_argument("--base-url", default="/", metavar="PREFIX", help="behind a proxy")
    serve.add_argument("--lessons", type=Path, metavar="FOLDER", help="your own edited copy")
    serve.add_argument(
        "--max-pages", type=_count, metavar="N", help="open at once; default: what the memory holds"
    )
    serve.add_argument(
        "--max-uploads", type=_count, metavar="MB", help="of all pages; default: by disk and memory"
    )

    warm = commands.add_parser("warm", help="fetch, compile and draw everything before a class")
    warm.set_defaults(run=_warm)
    warm.add_argument("only", nargs="*", type=_lesson, metavar="LESSON", help="default: all")
    warm.add_argument(
        "--data",
        nargs="*",
        choices=DATASETS,
        metavar="NAME",
        help="data sets to fetch, or none; default: the small, openly licensed ones",
    )
    warm.add_argument("--lessons", type=Path, metavar="FOLDER", help="your own edited copy")

    lab = commands.add_parser(
        "lab",
        help="work on your own copy in JupyterLab",
        epilog="Other options, written --name=value, go to JupyterLab.",
    )
    lab.set_defaults(run=_lab)
    lab.add_argument(
        "folder", nargs="?", type=Path, default="eegkit-lessons", help="default: %(default)s"
    )
    lab.add_argument("--port", type=_port, metavar="N")
    lab.add_argument("--no-browser", action="store_true", help="only print the address")
    lab.add_argument("--copy-only", action="store_true", help="copy the lessons, start nothing")

    handout = commands.add_parser("handout", help="write the lessons without their solutions")
    handout.set_defaults(run=_handout)
    handout.add_argument("folder", type=Path)
    handout.add_argument(
        "--nbgrader", action="store_true", help="write the exercises as a course for nbgrader"
    )
    handout.add_argument("--lessons", type=Path, metavar="FOLDER", help="your own edited copy")

    site = commands.add_parser("site", help="write the course as a static site; needs eegkit[site]")
    site.set_defaults(run=_site)
    site.add_argument("folder", type=Path)
    site.add_argument("--live", metavar="URL", help="where the course is served, or on Binder")
    site.add_argument(
        "--frames", type=_count, default=12, metavar="N", help="of a slider, at most; default: 12"
    )
    site.add_argument("--lessons", type=Path, metavar="FOLDER", help="your own edited copy")

    reproduce = commands.add_parser("reproduce", help="run a study beside its published figures")
    reproduce.set_defaults(run=_reproduce)
    reproduce.add_argument(
        "study", choices=studies.NAMES, metavar="STUDY", help=", ".join(studies.NAMES)
    )
    reproduce.add_argument("--data", metavar="NAME", help="default: the best data set on disk")
    reproduce.add_argument("--json", action="store_true", help="print the rows as JSON")

    features = commands.add_parser("features", help="clean your recordings and measure them")
    features.set_defaults(run=_features)
    features.add_argument("files", nargs="+", type=Path, metavar="FILE")
    features.add_argument("-o", "--output", type=Path, metavar="OUT.csv", help="default: print")
    features.add_argument("--fs", type=float, help="the rate in Hz, if the file does not give it")
    features.add_argument("--unit", help="the unit of the samples, if the file has it wrong")
    features.add_argument("--channel", help="default: the one nearest the forehead")
    features.add_argument("--settings", type=Path, metavar="JSON", help="as saved in lesson 15")
    features.add_argument("--channels", metavar="A,B", help='several channels, or "all"')
    features.add_argument("--reference", metavar="A,B", help='channels to subtract, or "average"')
    features.add_argument("--report", type=Path, metavar="OUT.html", help="write a report too")

    record = commands.add_parser("record", help="record from a headband; needs eegkit[live]")
    record.set_defaults(run=_record)
    record.add_argument("board", metavar="BOARD", help="such as muse_2, cyton or synthetic")
    record.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE.edf", help="or .bdf; a new file"
    )
    record.add_argument("--seconds", type=float, metavar="N", help="default: until Ctrl-C")
    record.add_argument(
        "--timeout", type=float, default=5, metavar="N", help="seconds to search; default: 5"
    )
    for name, about in _BOARD_OPTIONS.items():
        record.add_argument(f"--{name.replace('_', '-')}", metavar="X", help=about)
    return parser


def _port(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 65535:
        raise argparse.ArgumentTypeError(f"must be a number from 1 to 65535, got {text!r}")
    return int(text)


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"must be a whole number, got {text!r}")
    return int(text)


def _lesson(text: str) -> str:
    return f"{_count(text[:2]):02}"


def _warm(args: argparse.Namespace) -> int:
    from eegkit._app.warming import run

    return run(args.lessons, args.data, args.only)


def _serve(args: argparse.Namespace) -> None:
    from eegkit._app.server import serve

    uploads = None if args.max_uploads is None else args.max_uploads * 1_000_000
    address = args.ip, args.port, args.base_url
    serve(args.lessons, *address, args.token, not args.no_browser, args.max_pages, uploads)


def _lab(args: argparse.Namespace) -> None:
    _copy(args.folder, solutions=True)
    if args.copy_only:
        return
    from jupyterlab.labapp import LabApp

    options = [
        f"--ServerApp.root_dir={args.folder.resolve()}",
        f"--LabApp.default_url=/lab/tree/{course.FIRST}",
        "--VoilaConfiguration.progressive_rendering=True",
        "--ServerApp.jpserver_extensions=eegkit._app.pages=True",
        "--allow-root",
        *([f"--port={args.port}", "--ServerApp.port_retries=0"] if args.port else []),
        *(["--no-browser"] if args.no_browser else []),
    ]
    LabApp.launch_instance([*options, *args.extra])


def _handout(args: argparse.Namespace) -> None:
    if args.nbgrader:
        from eegkit._app.marked import write

        write(args.folder, args.lessons)
        return
    # A lesson that is there already would be kept, and handed out with its solutions.
    if any((args.folder / lesson.name).exists() for lesson in course.lessons(args.lessons)):
        raise InputError(f"{args.folder} has lessons in it already. Name a new folder.")
    _copy(args.folder, solutions=False, source=args.lessons)


def _site(args: argparse.Namespace) -> None:
    from eegkit._app.site import write

    write(args.folder, args.lessons, args.live, args.frames)


def _copy(folder: Path, solutions: bool, source: Path | None = None) -> None:
    written = len(course.copy_to(folder, solutions=solutions, source=source))
    kept = len(course.lessons(source)) - written
    print(f"Wrote {written} lessons to {folder}" + (f"; kept your {kept}." if kept else "."))


def _reproduce(args: argparse.Namespace) -> None:
    try:
        with _progress_bar():
            rows = studies.reproduce(args.study, args.data)
    except KeyboardInterrupt:
        print("eegkit: interrupted. Run the same command again to resume.", file=sys.stderr)
        raise
    if args.json:
        finite = [{key: _known(value) for key, value in asdict(r).items()} for r in rows]
        print(json.dumps(finite, indent=1, default=lambda number: number.item()))
    else:
        print(_table(rows))
    stand_ins = getattr(import_module(f"eegkit.studies.{args.study}"), "STAND_IN", {})
    for data in dict.fromkeys(row.data for row in rows):
        notes = [stand_ins[data]] if data in stand_ins else []
        if datasets.is_simulated(data):
            notes.append(f"{data} is SIMULATED data, so no published figure is set against it.")
        for note in notes:
            print(f"\n{note}", file=sys.stderr if args.json else sys.stdout)


def _known(value: object) -> object:
    """None for NaN and infinity, which JSON lacks."""
    return None if isinstance(value, Real) and not math.isfinite(value) else value


def _table(rows: list[studies.Row]) -> str:
    lines = [["data", "subjects", "method", "split", "metric", "measured", "published"]]
    lines[0] += ["95 % interval", "chance", "p"]
    for r in rows:
        line = [r.data, str(r.subjects), r.method, r.split or "", r.metric, f"{r.value:.4g}"]
        line.append("" if r.published is None else f"{r.published:g}")
        line.append("" if _known(r.low) is None else f"{r.low:.3g} to {r.high:.3g}")
        lines.append(line + ["" if _known(x) is None else f"{x:.3g}" for x in (r.chance, r.p)])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def _features(args: argparse.Namespace) -> int:
    from eegkit._app.features import run

    more = args.channels, args.reference, args.report
    return run(args.files, args.output, args.fs, args.unit, args.channel, args.settings, *more)


def _record(args: argparse.Namespace) -> None:
    from eegkit._app.recording import run

    options = {name: getattr(args, name) for name in _BOARD_OPTIONS}
    run(args.board, args.output, args.seconds, args.timeout, **options)


@contextmanager
def _progress_bar() -> Iterator[None]:
    """Show slow loops on a terminal; stay quiet in a pipe."""
    from tqdm import tqdm

    with tqdm(leave=False, disable=None, bar_format="{desc} {bar} {n}/{total}") as bar:
        loops: dict[str, str] = {}  # those under way, the outermost first

        def show(label: str, done: int, total: int) -> None:
            loops.pop(label, None)
            if not bar.disable:
                bar.n, bar.total = done, total
                bar.set_description_str(": ".join([*loops.values(), label]))
            if done < total:
                loops[label] = f"{label} {done + 1}/{total}"

        with _progress.listening(show):
            yield
