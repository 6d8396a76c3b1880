"""A script: print an FST or GHW file as a VCD, with the changes of only the given identifier codes.

It stands alone, so that it starts without numpy. pywellen tells neither a vector's declared range nor the end of the
run, so both are taken from an FST file's own blocks here.
"""

import gzip
import heapq
import io
import re
import resource
import struct
import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

MAX_MEMORY = 8 << 30
HEADER_SECONDS = 30  # of processor time; on some damaged files the library never returns
_BATCH = 1 << 14
_HEADER, _HIERARCHY, _HIERARCHY_LZ4, _HIERARCHY_LZ4_TWICE, _PACKED = 0, 4, 6, 7, 254  # FST block types
_VECTOR = re.compile(rb"(?<=[\0-\x05])([!-~]+?) ?(\[-?\d+(?::-?\d+)?\])\0")  # a direction, then the name


def convert(path: str, codes: list[str]) -> Iterator[str]:
    import pywellen

    waveform = pywellen.Waveform(path, multi_threaded=False)
    variables = [variable for variable in waveform.all_vars() if variable.is_bit_vector]
    end, hierarchy = 0, b""
    if waveform.file_format.upper() == "FST":
        with Path(path).open("rb") as file:
            end, hierarchy = _fst_facts(file)
    ranges = _ranges(hierarchy)

    exponent = waveform.timescale.unit.to_exponent()
    yield f"$timescale {waveform.timescale.factor} {('s', 'ms', 'us', 'ns', 'ps', 'fs', 'as')[-exponent // 3]} $end\n"
    for variable in variables:
        declared = ranges[variable.name, variable.bitwidth]
        name = variable.full_name + (declared.pop(0) if declared else "")
        yield f"$var wire {variable.bitwidth} {_code(variable)} {name} $end\n"
    yield "$enddefinitions $end\n"
    if codes:
        wanted = {_code(variable): variable for variable in variables if _code(variable) in codes}
        changes = heapq.merge(*map(_changes, wanted.values()), key=lambda change: change[0])
        last = 0
        for last, change in changes:
            yield f"#{last}\n{change}\n"
        if not hierarchy:
            end = max(signal[-1][0] for variable in variables if len(signal := variable.signal))
        yield f"#{max(end, last)}\n"


def _code(variable: Any) -> str:
    return re.sub(r"\W", "", str(variable.signal_id)).removeprefix("SignalId")


def _changes(variable: Any) -> Iterator[tuple[int, str]]:
    signal, code = variable.signal, _code(variable)
    for start in range(0, len(signal), _BATCH):
        for time, value in signal[start : start + _BATCH]:
            yield time, f"b{value:b} {code}" if isinstance(value, int) else f"b{value} {code}"


def _ranges(hierarchy: bytes) -> dict[tuple[str, int], list[str]]:
    """The declared ranges in the file's order, by name and width."""
    ranges = defaultdict(list)
    for name, declared in _VECTOR.findall(hierarchy):
        bounds = [int(bound) for bound in declared[1:-1].split(b":")]
        ranges[name.decode(), max(bounds) - min(bounds) + 1].append(declared.decode())
    return ranges


def _fst_facts(file: BinaryIO | gzip.GzipFile) -> tuple[int, bytes]:
    """The last time, and the unpacked hierarchy. A block is its type, its length, and a number."""
    end = 0
    while len(head := file.read(17)) == 17:
        kind, length, _ = struct.unpack(">BQQ", head)
        if kind == _PACKED:
            return _fst_facts(gzip.GzipFile(fileobj=io.BytesIO(file.read())))
        body = file.read(max(length - 16, 0))
        if kind == _HEADER:
            end = int.from_bytes(body[:8], "big")
        elif kind == _HIERARCHY:
            return end, gzip.decompress(body)
        elif kind == _HIERARCHY_LZ4:
            return end, _lz4(body)
        elif kind == _HIERARCHY_LZ4_TWICE:
            varint = next(index for index, byte in enumerate(body) if byte < 0x80) + 1
            return end, _lz4(_lz4(body[varint:]))
    raise ValueError("it has no list of signals")


def _lz4(block: bytes) -> bytes:
    """Unpack an LZ4 block: by turns literal bytes, and a copy of earlier output."""
    source, out = io.BytesIO(block), bytearray()

    def length(nibble: int) -> int:
        more = 255 if nibble == 15 else 0
        while more == 255:
            nibble += (more := source.read(1)[0])
        return nibble

    while token := source.read(1):
        out += source.read(length(token[0] >> 4))
        if distance := int.from_bytes(source.read(2), "little"):
            count = length(token[0] & 15) + 4
            start = len(out) - distance
            out += (out[start : start + count] * (count // distance + 1))[:count]
    return bytes(out)


def _limit(what: int, most: int) -> None:
    soft, hard = resource.getrlimit(what)
    if soft == resource.RLIM_INFINITY or soft > most:
        resource.setrlimit(what, (most, hard))


def main(path: str, *codes: str) -> None:
    _limit(resource.RLIMIT_CORE, 0)
    _limit(resource.RLIMIT_DATA, MAX_MEMORY)
    if not codes:
        _limit(resource.RLIMIT_CPU, HEADER_SECONDS + Path(path).stat().st_size // 1_000_000)
    try:
        lines = convert(path, list(codes))
        while batch := "".join(islice(lines, _BATCH)):
            sys.stdout.buffer.write(batch.encode(errors="replace"))
    except BaseException as error:  # a panic is no Exception
        sys.exit(" ".join(["tlctwin:", *str(error).split()]))


if __name__ == "__main__":
    main(*sys.argv[1:])
