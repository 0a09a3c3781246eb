"""A text file of any accepted encoding as blocks of whole lines in UTF-8."""

import codecs
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from deltakw.feeds import limits
from deltakw.feeds.source import Member
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

BLOCK_BYTES = 8 * limits.MIB
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_CP932 = "\x80\uf8f0\uf8f1\uf8f2\uf8f3"  # what Python makes of bytes that the code page lacks


@dataclass(frozen=True)
class Block:
    """Whole lines of a file. Only the last block may lack a final line break."""

    data: bytes
    first_line: int
    line_breaks: int


def blocks(member: Member, size: int | None = None) -> Iterator[Block]:
    """The file in blocks of about `size` bytes, never cut inside a quoted cell."""
    line = 1
    with member.path.open("rb") as file:
        encoding = _marked_encoding(file)
        wide = encoding is not None and encoding != "utf-8"
        try:
            for data in _pieces(file, encoding if wide else None, size or BLOCK_BYTES):
                _check_shape(member.name, data, line)
                if not wide and not data.isascii():
                    encoding = encoding or _guess_encoding(data)
                    data = _as_utf8(member.name, data, encoding, line)
                breaks = count(data, b"\n")
                yield Block(data, line, breaks)
                line += breaks
        except UnicodeError:
            cause = Message("reader-damaged-text", encoding=str(encoding).upper())
            raise RefusedFile(member.name, cause) from None


def count(data: bytes, byte: bytes) -> int:
    """`data.count(byte)`, faster on a large block and without holding other threads up."""
    if byte not in data:
        return 0
    view, step = np.frombuffer(data, np.uint8), 256 * limits.KIB
    return sum(
        int(np.count_nonzero(view[n : n + step] == byte[0])) for n in range(0, len(data), step)
    )


def _marked_encoding(file: BinaryIO) -> str | None:
    """The encoding that a byte-order mark or UTF-16's zero bytes show; skips the mark."""
    start = file.read(4096)
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            file.seek(len(mark))
            return encoding
    file.seek(0)
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(len(start) // 10, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _pieces(file: BinaryIO, wide: str | None, size: int) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(wide)() if wide else None
    rest = b""
    length = os.fstat(file.fileno()).st_size
    while raw := file.read(_to_line_end(file, min(size, length - file.tell()))):
        ended = file.tell() >= length
        data = rest + (decoder.decode(raw).encode() if decoder else raw)
        if b"\n" not in data and b"\r" in data:  # classic Mac line ends
            data = data.replace(b"\r", b"\n")
        cut = 0 if ended else _last_break(data)
        if not cut and not ended and len(data) > 2 * limits.LINE_BYTES:
            cut = len(data)  # too long, and refused as such
        rest = data[cut:]
        if cut:
            yield data[:cut]
    if decoder:
        decoder.decode(b"", final=True)
    if rest := rest.removesuffix(b"\x1a"):
        yield rest[:-1] + b"\n" if rest.endswith(b"\r") else rest


def _to_line_end(file: BinaryIO, size: int) -> int:
    """`size`, plus the rest of the line it falls in: a block read that way needs no copying."""
    start = file.tell()
    file.seek(start + size)
    size += len(file.readline(limits.LINE_BYTES))
    file.seek(start)
    return size


def _last_break(data: bytes) -> int:
    """The end of the last line that is not inside quotes; of the last line, if none is near."""
    last = cut = data.rfind(b"\n") + 1
    quotes = count(data, b'"') - data.count(b'"', cut)
    while quotes % 2 and cut and last - cut < limits.LINE_BYTES:
        earlier = data.rfind(b"\n", 0, cut - 1) + 1
        quotes -= data.count(b'"', earlier, cut)
        cut = earlier
    return last if quotes % 2 else cut


def _check_shape(name: str, data: bytes, line: int) -> None:
    if (zero := data.find(b"\0")) >= 0:
        raise RefusedFile(name, Message("reader-binary"), line + data.count(b"\n", 0, zero))
    start = 0
    while len(data) - start > limits.LINE_BYTES:
        end = data.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
        if end < 0:
            cause = Message("reader-long-line", size=limits.in_words(limits.LINE_BYTES))
            raise RefusedFile(name, cause, line + data.count(b"\n", 0, start))
        start = end + 1


def _guess_encoding(data: bytes) -> str:
    """UTF-8 if most of what is not ASCII reads as such, so that damage is not taken for CP932."""
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    if not broken:
        return "utf-8"
    other = len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if other > 5 * broken else "cp932"


def _as_utf8(name: str, data: bytes, encoding: str, line: int) -> bytes:
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line += data.count(b"\n", 0, error.start)
    else:
        if encoding == "utf-8":
            return data
        odd = [place for place in map(text.find, _NOT_CP932) if place >= 0]
        if not odd:
            return text.encode()
        line += text.count("\n", 0, min(odd))
    raise RefusedFile(name, Message("reader-encoding"), line)
