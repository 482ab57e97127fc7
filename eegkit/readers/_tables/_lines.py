"""A text file as blocks of whole lines, whatever its encoding and line ends."""

import codecs
import re
from collections.abc import Iterator
from typing import IO

from eegkit.readers._messages import ReadError

BLOCK = 4_000_000  # bytes
_LONGEST_LINE = 100_000_000  # a night of one channel, saved as a row
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_CONTROLS = bytes([*range(1, 9), *range(14, 26), *range(27, 32)])
_TYPOGRAPHY = {"\ufeff": "", "−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "’": "'"}


def blocks(file: IO[bytes]) -> Iterator[bytes]:
    """Blocks with line feeds for line ends. Only the last may end without one."""
    chunk = file.read(BLOCK)
    wide = _wide_encoding(chunk[:2000])
    decoder = codecs.getincrementaldecoder(wide)("replace") if wide else None
    rest, first, quoted = b"", True, False
    while chunk:
        text = decoder.decode(chunk).encode() if decoder else chunk
        if first:
            _refuse_binary(text[:4000])
            quoted = (
                re.search(rb"(?m)^'[^'\n]*'([,;\t]['\d -]|\r?$)", text[:4000]) is not None
            )  # PhysioNet
        text, chunk, first = rest + text, file.read(BLOCK), False
        end = text.rfind(b"\n") + 1 if chunk else len(text)
        end = end or text.rfind(b"\r", 0, -2) + 1
        while text[end - 1 : end] == b"\r" and text[end : end + 1] in (b"\r", b"\n"):
            end += 1
        text, rest = text[:end], text[end:]
        if len(rest) > _LONGEST_LINE:
            raise ReadError(
                f"It has a line beyond the limit of {_LONGEST_LINE // 10**6} MB. "
                "Save one sample a line."
            )
        if text := _plain(text if chunk else text.rstrip(b"\0\x1a")):
            yield text.replace(b"'", b'"') if quoted else text


def decode(text: bytes) -> str:
    """As UTF-8 where that is valid, else in the Windows code page for Western Europe."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace")


def _plain(text: bytes) -> bytes:
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not text.isascii():
        try:
            text.decode()
        except UnicodeDecodeError:
            text = text.replace(codecs.BOM_UTF8, b"").replace(b"\xa0", b" ")
        else:
            for sign, plain in _TYPOGRAPHY.items():
                text = text.replace(sign.encode(), plain.encode())
    for control in (b"\0", b"\x1f"):  # each would end a cell early, and so change its number
        if control in text:
            text = text.replace(control, b"?")
    return text


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _refuse_binary(start: bytes) -> None:
    controls = len(start) - len(start.translate(None, _CONTROLS))
    if controls + (start.rstrip(b"\0") or start).count(0) > max(len(start) / 50, 2):
        raise ReadError(
            "It is neither text nor a binary format that eegkit knows (nor are bare samples, as "
            "in the .dat file of a WFDB record). Export it as EDF or CSV."
        )
