"""Quartus's files of initial contents, MIF and Intel HEX, written again for `$readmemh`."""

import re
from collections.abc import Iterator
from pathlib import Path

from tlctwin.models.errors import InputError
from tlctwin.support.text import decoded

DEEPEST = 1 << 24  # words

_RADIXES = {"BIN": 2, "OCT": 8, "DEC": 10, "UNS": 10, "HEX": 16}
_LINE = re.compile(r"\s*(?:\[\s*(\w+)\s*\.\.\s*(\w+)\s*\]|(\w+))\s*:([-\w\s]+)")


def convert(file: Path) -> None:
    """Writes `FILE.BYTES.memh` for each size of word that the file may have, since only the instance knows its own."""
    text = decoded(file.read_bytes())
    try:
        sizes = _intel_hex(text) if text.lstrip().startswith(":") else _mif(text)
    except (ValueError, KeyError) as error:
        raise InputError(f"Cannot read {file.name} as a memory initialisation file: {error}.") from None
    for size, words in sizes.items():
        lines = (f"@{address:x} {word:x}\n" for address, word in sorted(words.items()))
        file.with_name(f"{file.name}.{size % 100:02}.memh").write_text("".join(lines))


def _mif(text: str) -> dict[int, dict[int, int]]:
    text = re.sub(r"--.*|%[^%]*%", "", text).upper()
    if not (parts := re.match(r"(.*?)\bCONTENT\s+BEGIN\b(.*)\bEND\b", text, re.DOTALL)):
        return {}  # another format, for the design's own $readmemh
    header = {"ADDRESS_RADIX": "HEX", "DATA_RADIX": "HEX", **dict(re.findall(r"(\w+)\s*=\s*(\w+)", parts[1]))}
    width, depth = int(header["WIDTH"]), min(int(header["DEPTH"]), DEEPEST)
    address_radix, data_radix = _RADIXES[header["ADDRESS_RADIX"]], _RADIXES[header["DATA_RADIX"]]
    words: dict[int, int] = {}
    for line in filter(str.strip, parts[2].split(";")):
        if not (found := _LINE.fullmatch(line)) or not found[4].strip():
            raise ValueError(f"'{line.strip()[:40]}' is no address with data")
        values = [int(it, data_radix) % (1 << width) for it in found[4].split()]
        first = int(found[1] or found[3], address_radix)
        last = int(found[2], address_radix) if found[2] else first + len(values) - 1
        words |= {at: values[(at - first) % len(values)] for at in range(first, min(last + 1, depth))}
    return {-(-width // 8): words}


def _intel_hex(text: str) -> dict[int, dict[int, int]]:
    """An address counts words, and a word's highest byte is first."""
    records = list(_records(text))
    longest = max((len(data) for _, data in records), default=0)
    return {
        size: {
            address + at // size: int.from_bytes(data[at : at + size])
            for address, data in records
            for at in range(0, len(data), size)
        }
        for size in range(1, longest + 1)
        if longest % size == 0
    }


def _records(text: str) -> Iterator[tuple[int, bytes]]:
    base = 0
    for line in text.split():
        record = bytes.fromhex(line.removeprefix(":"))
        if len(record) < 5 or len(record) != record[0] + 5 or sum(record) % 256:
            raise ValueError(f"the record {line[:40]} has a wrong length or checksum")
        kind, data = record[3], record[4:-1]
        if kind == 0:
            yield base + int.from_bytes(record[1:3]), data
        elif kind in (2, 4):
            base = int.from_bytes(data) << (4 if kind == 2 else 16)
