"""A script: print an FST or GHW file as a VCD, with the changes of only the given identifier codes.

It stands alone, so that it starts without numpy. pywellen tells neither a vector's declared range, nor the end of the
run, nor a `$dumpoff`, so these are taken from an FST file's own blocks here.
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
from itertools import accumulate, islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import lz4.block

MAX_MEMORY = 8 << 30
HEADER_SECONDS = 30  # of processor time; on some damaged files the library never returns
_BATCH = 1 << 14
_HEADER, _BLACKOUT, _HIERARCHY, _HIERARCHY_LZ4, _HIERARCHY_LZ4_TWICE, _PACKED = 0, 2, 4, 6, 7, 254  # FST block types
_VECTOR = re.compile(rb"(?<=[\0-\x05])([!-~]+?) ?(\[-?\d+(?::-?\d+)?\])\0")  # a direction, then the name
_VARINT = re.compile(rb"[\x80-\xff]*[\0-\x7f]")


class _Facts(NamedTuple):
    end: int = 0
    pause: int | None = None  # the first `$dumpoff` in mid-run
    hierarchy: bytes = b""  # unpacked


def convert(path: str, codes: list[str]) -> Iterator[str]:
    import pywellen

    waveform = pywellen.Waveform(path, multi_threaded=False)
    variables = [variable for variable in waveform.all_vars() if variable.is_bit_vector]
    end, pause, hierarchy = _Facts()
    if waveform.file_format.upper() == "FST":
        with Path(path).open("rb") as file:
            end, pause, hierarchy = _fst_facts(file)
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
            if pause and last >= pause:
                break
            yield f"#{last}\n{change}\n"
        if not hierarchy:
            end = max(signal[-1][0] for variable in variables if len(signal := variable.signal))
        yield f"#{pause}\n$dumpoff $end\n" if pause else f"#{max(end, last)}\n"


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


def _fst_facts(file: BinaryIO | gzip.GzipFile) -> _Facts:
    """A block is its type, its length, and a body. That of most types begins with a number of eight bytes."""
    end, pause = 0, None
    while len(head := file.read(9)) == 9:
        kind, length = struct.unpack(">BQ", head)
        body = file.read(max(length - 8, 0))
        size = int.from_bytes(body[:8], "big")  # of a hierarchy, once unpacked
        if kind == _PACKED:
            return _fst_facts(gzip.GzipFile(fileobj=io.BytesIO(body[8:])))
        if kind == _HEADER:
            end = int.from_bytes(body[8:16], "big")
        elif kind == _BLACKOUT:
            pause = _first_pause(body)
        elif kind == _HIERARCHY:
            return _Facts(end, pause, gzip.decompress(body[8:]))
        elif kind == _HIERARCHY_LZ4:
            return _Facts(end, pause, lz4.block.decompress(body[8:], size))
        elif kind == _HIERARCHY_LZ4_TWICE:
            inner_size = _VARINT.findall(body[8:18])[0]
            inner = lz4.block.decompress(body[8 + len(inner_size) :], _number(inner_size))
            return _Facts(end, pause, lz4.block.decompress(inner, size))
    raise ValueError("it has no list of signals")


def _first_pause(blackout: bytes) -> int | None:
    """The block holds a count, then pairs: whether dumping goes on or off, and the time since the pair before."""
    numbers = list(map(_number, _VARINT.findall(blackout)))
    switches = zip(numbers[1::2], accumulate(numbers[2::2]), strict=True)
    return next((time for on, time in switches if time and not on), None)


def _number(varint: bytes) -> int:
    return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(varint))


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
