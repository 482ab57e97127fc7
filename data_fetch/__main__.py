"""The command line: ``python -m data_fetch``."""

import argparse
import sys

from tqdm import tqdm

from data_fetch import DATASETS, FetchError, data_folder, fetch, present, size
from data_fetch._console import allow_any_text
from data_fetch._registry import NO_LICENCE


def main(arguments: list[str] | None = None) -> int:
    """List the data sets or fetch the named ones. Returns 1 if any could not be had."""
    allow_any_text()
    parser = argparse.ArgumentParser(
        prog="python -m data_fetch",
        description="Download public EEG recordings. With no name: list them and what is here.",
        epilog="EEGKIT_DATA names the data folder, EEGKIT_MIRROR a server to try first.",
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(DATASETS))
    parser.add_argument("--subjects", nargs="+", metavar="ID", help="only these, of one data set")
    parser.add_argument("--open", action="store_true", help="all small, openly licensed data sets")
    options = parser.parse_args(arguments)
    names = options.names + [n for n, d in DATASETS.items() if options.open and d.small_and_open]
    if unknown := [name for name in names if name not in DATASETS]:
        parser.error(f"there is no data set {unknown[0]!r}; there are {', '.join(DATASETS)}")
    if options.subjects and len(names) != 1:
        parser.error("--subjects goes after the name of exactly one data set")
    if not names:
        _list()
    status = 0
    for name in dict.fromkeys(names):
        sample = [] if name in options.names else list(DATASETS[name].sample)
        try:
            _fetch(name, options.subjects or sample or None)
        except FetchError as error:
            print(error, file=sys.stderr)
            status = 1
        except KeyboardInterrupt:
            print("Stopped. Finished files are kept: run it again for the rest.", file=sys.stderr)
            return 130
    return status


def _list() -> None:
    print(f"Data folder: {data_folder()}\n")
    for name, dataset in DATASETS.items():
        mark = ", part of --open" if dataset.small_and_open else ""
        mark += f" ({len(dataset.sample)} subjects)" if dataset.sample else ""
        here = f"{len(present(name))} of {len(dataset.files)} files here"
        print(f"{name}: {dataset.title}")
        print(f"    {size(name) / 1e6:,.1f} MB, {here}. Licence: {dataset.licence}{mark}")
        if dataset.subjects:
            print(f"    Subjects: {' '.join(dataset.subjects)}")
    print("\nTo download: python -m data_fetch NAME [--subjects ID ...]")


def _fetch(name: str, subjects: list[str] | None) -> None:
    dataset = DATASETS[name]
    print(f"{name}, {size(name, subjects) / 1e6:,.1f} MB. Credit: {dataset.citation}.")
    print(f"Licence: {dataset.licence}.", flush=True)
    if dataset.licence.startswith(NO_LICENCE):
        print("It comes from its authors' own repository. Ask them before you pass it on.")
    with tqdm(unit="B", unit_scale=True, leave=False, disable=None) as bar:

        def show(label: str, done: int, total: int) -> None:
            bar.total = total
            bar.set_description(label, refresh=False)
            bar.update(done - bar.n)

        paths = fetch(name, subjects, show)
    print(f"Checked and ready: {len(paths)} file(s) in {data_folder() / name}\n")


if __name__ == "__main__":
    sys.exit(main())
