"""Knowing a file by its content."""

import re
from pathlib import Path

from tlctwin.models.errors import InputError
from tlctwin.models.parts.units import second

from .recording import MAX_FILE, Recording, Thresholds, refusal
from .text import read_blocks

_LEAST_RATE = 1e3  # below this, the unit was forgotten, and every interval would seem long enough
_AT_3V3 = Thresholds(0.66, 2.64)
_HEAD = 1 << 16
_READABLE = "Give a VCD, FST or GHW file, a sigrok .sr session, or an instrument's CSV export."
_FST_HEADER = b"\0" + (329).to_bytes(8, "big")  # a block of type 0, and its length
_FST_PACKED = re.compile(rb"\xfe\0\0.{14}\x1f\x8b", re.DOTALL)  # type 254, two lengths, then gzip
_VCD = re.compile(rb"^[ \t]*\$(date|version|comment|timescale|scope|var)\b", re.MULTILINE)


def open_recording(path: Path, sample_rate: float | None = None, thresholds: Thresholds = _AT_3V3) -> Recording:
    """`sample_rate` overrides the file's own."""
    if sample_rate and sample_rate > second:
        raise InputError(f"The sample rate is {sample_rate:g} Hz; give at most 1000 GHz.")
    if sample_rate and sample_rate < _LEAST_RATE:
        raise InputError(f"The sample rate is {sample_rate:g} Hz; give at least 1 kHz, with its unit, as in 100MHz.")
    try:
        return _open(path, sample_rate, thresholds)
    except InputError:
        from .sessions import how_to_export

        if advice := how_to_export(path):
            raise refusal(path, advice) from None
        raise
    except OSError as error:
        raise refusal(path, f"cannot be read: {error.strerror or error}.") from None


def _open(path: Path, rate: float | None, thresholds: Thresholds) -> Recording:
    size = path.stat().st_size
    if path.is_dir() and any(path.glob("digital_*.bin")):
        from .saleae import SaleaeExport

        return SaleaeExport(path, rate)
    if not path.is_file():
        raise refusal(path, f"is not a regular file. {_READABLE}")
    if size > MAX_FILE:
        raise refusal(path, f"is larger than {MAX_FILE >> 30} GB, which is the limit. Save a shorter part.")
    with path.open("rb") as file:
        magic = file.read(32)

    # Each reader is imported when needed, since start-up is most of the time that a small file takes.
    if magic.startswith(b"<SALEAE>"):
        from .saleae import SaleaeExport

        return SaleaeExport(path, rate)
    if magic.startswith(b"PK"):
        from .sigrok import SigrokSession

        return SigrokSession(path, rate)
    if magic.startswith((b"GHDLwave", _FST_HEADER)) or _FST_PACKED.match(magic):
        from .wellen import WellenDump

        return WellenDump(path, "GHW" if magic.startswith(b"GHDL") else "FST", rate)
    head = _head(path)
    if not head.strip():
        raise refusal(path, f"is empty. {_READABLE}")
    if _VCD.search(head):
        from .vcd import Vcd

        return Vcd(path, rate)
    if re.search(rb"[\0-\x08]", head[:1024]):
        raise refusal(path, f"is not a waveform that tlctwin knows. {_READABLE} Only VCD and CSV may be gzipped.")
    from .scope import ScopeTable
    from .table import CsvTable
    from .table_header import read_header

    header = read_header(path, read_blocks(path))
    return ScopeTable(path, rate, header, thresholds) if header.is_analog else CsvTable(path, rate, header)


def _head(path: Path) -> bytes:
    head = b""
    for block in read_blocks(path):
        head += block.text
        if len(head) >= _HEAD:
            break
    return head[:_HEAD]
