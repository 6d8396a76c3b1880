"""Whether a board's chips can detect each kind of fault, at every corner."""

from typing import Literal, NamedTuple

import numpy as np

from ..circuit import Circuit
from ..result import Floats
from .extremes import Extremes
from .power import open_flags, operating_point, short_flags

Answer = Literal["yes", "maybe", "no"]


class Detection(NamedTuple):
    fault: str
    detected: Answer
    why: str


def detections(circuit: Circuit, extremes: Extremes) -> list[Detection]:
    found = [_open(circuit, extremes), _short(circuit, extremes, "short", extremes.in_series)]
    if extremes.in_series[circuit.fitted].max() > 1:
        found.append(_short(circuit, extremes, "one LED of a string shorted", np.ones_like(extremes.in_series)))
    out = circuit.part.pins.data_out
    return [*found, _hot(circuit), Detection("broken-chain", "yes", f"if the last chip's {out} is wired back")]


def _open(circuit: Circuit, it: Extremes) -> Detection:
    held, volts = operating_point(it.analog, it.spare.least, it.amperes.most, it.ohms.most)
    if open_flags(it.analog, held, volts)[circuit.fitted].any():
        return Detection("open", "no", "a healthy LED reads as open too, where the supply is low")
    return Detection("open", "yes", "while that output is lit")


def _short(circuit: Circuit, it: Extremes, fault: str, shorted: Floats) -> Detection:
    if it.analog.short_threshold is None:
        return Detection(fault, "no", f"the {circuit.part.name.upper()} has no detector for it")
    (maybe, surely), fitted = it.analog.short_threshold, circuit.fitted
    if short_flags(circuit, healthy := it.volts.most[fitted])[0].any():
        return Detection(fault, "no", f"a healthy output has up to {healthy.max():.2f} V, and {maybe:g} V may read so")
    least, most = (
        (volts + shorted * forward)[fitted] for volts, forward in zip(it.volts, it.forward[::-1], strict=True)
    )
    answer: Answer = "maybe" if short_flags(circuit, most)[0].any() else "no"
    answer = "yes" if short_flags(circuit, least)[1].all() else answer
    why = (
        f"it puts {least.min():.2f} to {most.max():.2f} V on the output, and the threshold is {maybe:g} to {surely:g} V"
    )
    return Detection(fault, answer, why)


def _hot(circuit: Circuit) -> Detection:
    how = {
        "tlc5923": "on XERR, which does not tell which chip",
        "tlc5926": "the chip shuts down, and all its outputs read as faulty",
        "tlc5941": "by the chip's thermal flag",
    }
    return Detection("hot", "yes", how[circuit.part.family])
