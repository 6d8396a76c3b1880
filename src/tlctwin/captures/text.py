"""A long text file as blocks of whole lines, however it was packed and encoded."""

import codecs
import gzip
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain
from json import detect_encoding
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .recording import MAX_LINE, MAX_UNPACKED, refusal

BLOCK = 2 << 20  # bytes: enough to hide the fixed cost of a chunk; more would leave the processor's cache
GZIP = b"\x1f\x8b"
MAX_GZIP_RATIO = 200  # waveforms pack about tenfold
_ANY_RATIO_UP_TO = 64 << 20


class Block(NamedTuple):
    """Lines of UTF-8 that end in a line feed. Only the last block of a file holds what follows the last one."""

    text: bytes
    line: int  # the number of the first
    done: float  # the share of the file that is read
    last: bool = False
    broken: bool = False  # the file is known to be cut off here


def read_blocks(path: Path) -> Iterator[Block]:
    return whole_lines(path, _as_utf8(_unpacked(path)))


def whole_lines(path: Path, pieces: Iterable[tuple[bytes, float]]) -> Iterator[Block]:
    """From pieces cut anywhere, each with the share done. They raise EOFError where the file breaks off."""
    rest, line, broken = b"", 1, False
    try:
        for piece, done in pieces:
            text = rest + piece
            if b"\r" in text:
                held = b"\r" * text.endswith(b"\r")  # perhaps half of a CR LF
                text = text.removesuffix(held).replace(b"\r\n", b"\n").replace(b"\r", b"\n") + held
            cut = text.rfind(b"\n") + 1
            text, rest = text[:cut], text[cut:]
            if len(rest) > MAX_LINE:
                raise refusal(path, f"has a line of more than {MAX_LINE >> 20} MB, which is the limit.")
            if text:
                yield Block(text, line, done)
                line += int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))
    except EOFError:
        broken = True
    yield Block(rest.replace(b"\r", b"\n"), line, 1.0, last=True, broken=broken)


def _unpacked(path: Path) -> Iterator[tuple[bytes, float]]:
    size = path.stat().st_size
    with path.open("rb") as file:
        if not file.peek(2).startswith(GZIP):
            while piece := file.read(BLOCK):
                yield piece, file.tell() / size
            return
        unpacked, gathered = gzip.GzipFile(fileobj=file), bytearray()
        try:
            while piece := unpacked.read1(BLOCK):  # `read` would lose what comes before a cut
                gathered += piece
                if unpacked.tell() > min(MAX_UNPACKED, max(_ANY_RATIO_UP_TO, MAX_GZIP_RATIO * file.tell())):
                    raise refusal(
                        path,
                        f"unpacks to more than {MAX_GZIP_RATIO} times its size or {MAX_UNPACKED >> 30} GB, "
                        "which is the limit. If that is right, unpack it first.",
                    )
                if len(gathered) >= BLOCK:
                    yield bytes(gathered), file.tell() / size
                    gathered.clear()
        except EOFError:
            yield bytes(gathered), 1.0
            raise
        except (gzip.BadGzipFile, zlib.error) as error:
            raise refusal(path, f"is a damaged gzip file ({error}). Copy or pack it again.") from None
        yield bytes(gathered), 1.0


def _as_utf8(pieces: Iterator[tuple[bytes, float]]) -> Iterator[tuple[bytes, float]]:
    start, done = b"", 1.0
    while len(start) < 4 and (first := next(pieces, None)):
        start, done = start + first[0], first[1]
    encoding, pieces = detect_encoding(start), chain([(start, done)], pieces)
    if encoding == "utf-8":  # or Windows-1252, which `decoded` sees in the names that have it
        yield from pieces
    else:
        decode = codecs.getincrementaldecoder(encoding)(errors="replace").decode
        yield from ((decode(piece).encode(), done) for piece, done in pieces)
