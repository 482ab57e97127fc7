"""A log of OSC messages, as muse-player saves it: only the lines with one address are EEG."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain

from eegkit.readers._messages import listing, no_eeg

_START = rb'(?m)^(?:[^/\n]{0,48}[,;\t ])?[" ]*'  # a time stamp, if there is one
_ADDRESS = rb"(?:[A-Za-z][\w-]*)?(?:/[A-Za-z][\w-]*)+"
_END = rb'"?[,;\t \n]'


def eeg_only(blocks: Iterator[bytes], notes: list[str]) -> Iterator[bytes]:
    """The blocks of a file, less the other messages if it is such a log."""
    first = next(blocks, b"")
    top = first[:200_000]
    found = Counter(re.findall(_START + b"(" + _ADDRESS + b")" + _END, top if b"/" in top else b""))
    eeg = sorted((address for address in found if address.endswith(b"eeg")), key=len)
    if found.total() <= top.count(b"\n") / 2 or not (eeg or min(found).startswith(b"/muse")):
        yield from chain([first], blocks)
        return
    names = [address.decode() for address in found if address not in eeg[:1]]
    if not eeg:
        raise no_eeg(names)
    notes.append(
        f"Read the OSC messages to {eeg[0].decode()}"
        + (f"; left out: {listing(names)}." if names else ".")
    )
    others = re.compile(_START + b"(?!" + re.escape(eeg[0]) + _END + b")" + _ADDRESS + rb".*\n?")
    yield from filter(None, (others.sub(b"", block) for block in chain([first], blocks)))
