"""The result as JSON, written a latch at a time so that memory stays flat."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from tlctwin.models.circuit import Circuit
from tlctwin.models.parts.units import mA, ns
from tlctwin.models.result import Finding, Flag, Floats, Latch, Result
from tlctwin.support.files import atomic

from . import board
from .console import printable

FORMAT = 1


def write_json(path: Path, result: Result, notes: Sequence[str] = (), extra: Mapping[str, Any] | None = None) -> None:
    fields = summary(result) | {"notes": list(map(printable, notes))} | _measurements(result) | dict(extra or {})
    encode = msgspec.json.Encoder(enc_hook=lambda value: value.tolist()).encode  # NaN becomes null
    with atomic(path) as temporary, temporary.open("wb") as file:
        file.write(b"{")
        for name, value in fields.items():
            file.write(b"%s: %s,\n " % (encode(name), encode(value)))
        file.write(b'"latches": [')
        for index, latch in enumerate(result.latches):
            file.write((b",\n  " if index else b"\n  ") + _latch(latch))
        file.write(b"]}\n")


def summary(result: Result) -> dict[str, Any]:
    """The fields whose size does not grow with the display or the trace."""
    circuit = result.circuit
    return {
        "format": FORMAT,
        "verdict": "pass" if result.passed else "fail",
        "chip": circuit.part.name,
        "chips": circuit.chips,
        "chains": circuit.chains,
        "rows": circuit.scan.rows,
        "duration_ns": result.duration / ns,
        "strict": result.strict,
        "frames_matched": result.frames_matched,
        "frames_expected": result.frames_expected,
        "periods": result.periods,
        "refresh_hz": result.refresh_hz,
        "ghosting": result.ghosting,
        "findings": [finding_fields(finding) for finding in result.findings],
        "margins": [
            {"rule": m.rule, "tightest_ns": m.tightest / ns, "limit_ns": m.limit / ns, "time_ns": m.time / ns}
            for m in result.margins
        ],
        "tolerated_skew_ns": result.tolerated_skew and result.tolerated_skew.skew / ns,
        "coverage": dict(result.coverage),
        "not_checked": list(result.not_checked),
    }


def _measurements(result: Result) -> dict[str, Any]:
    return {
        "on_time_ns": _rounded(result.on_time / ns, 3),
        "mean_current_ma": _rounded(result.mean_current / mA, 9),
        "dissipation_w": _rounded(result.dissipation, 6),
        "junction_c": _rounded(result.junction, 3),
        "circuit": board.fields(result.circuit),
        "read_back": _read_back(result),
    }


def _read_back(result: Result) -> dict[str, Any] | None:
    if (read_back := result.read_back) is None:
        return None
    flags = {it: [_flag(flag, result.circuit) for flag in it] for it in {read.flags for read in read_back.status}}
    status = [{"time_ns": it.time / ns, "sensed": it.sensed, "flags": flags[it.flags]} for it in read_back.status]
    return {"bits_compared": read_back.compared, "reads": read_back.reads, "status": status}


def _flag(flag: Flag, circuit: Circuit) -> dict[str, Any]:
    first = flag.chip * circuit.part.outputs
    pixel = None if flag.channel is None else circuit.pixel(flag.chain, first + flag.channel, flag.row)
    return flag._asdict() | (pixel._asdict() if pixel else {})


def _rounded(values: Floats, decimals: int) -> Any:
    return np.round(values, decimals).tolist()


def finding_fields(finding: Finding) -> dict[str, Any]:
    return {
        "rule": finding.rule,
        "severity": finding.severity,
        "count": finding.count,
        "time_ns": finding.time / ns,
        "measured_ns": None if finding.measured is None else finding.measured / ns,
        "limit_ns": None if finding.limit is None else finding.limit / ns,
        "message": printable(finding.message),
        "waiver": finding.waiver,
    }


def _latch(latch: Latch) -> bytes:
    values = msgspec.json.encode(latch.values.tolist()).replace(b"-1", b"null")  # no other value is negative
    time = repr(int(latch.time) / ns).encode()
    return b'{"time_ns":%s,"register":"%s","values":%s}' % (time, latch.register.encode(), values)
