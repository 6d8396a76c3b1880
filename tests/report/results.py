"""Results made by hand, so that the reports are tested apart from the models."""

from dataclasses import replace

import numpy as np

from tlctwin.models.circuit import Circuit
from tlctwin.models.parts import TLC5941
from tlctwin.models.parts.units import ms, ns
from tlctwin.models.result import Finding, Latch, Margin, Period, Result
from tlctwin.models.trace import Trace, Wave

HOSTILE = '</script><img src=x onerror="document.title=1">[red]{{7*7}}&\x1b[2J'

TH3 = Finding(
    rule="th3",
    severity="error",
    count=8,
    time=115_200 * ns,
    what="MODE changed 4 ns after XLAT fell; the TLC5941 needs 10 ns (datasheet 6.3).",
    effect="The chip may write the wrong register.",
    fix="Change MODE one clock later.",
    measured=4 * ns,
    limit=10 * ns,
    span=(115_196 * ns, 115_200 * ns),
    excerpt=Trace(
        {
            "XLAT": [Wave.of([(115_100 * ns, 0), (115_176 * ns, 1), (115_196 * ns, 0)])],
            "MODE": [Wave.of([(115_100 * ns, 2), (115_170 * ns, 1), (115_200 * ns, 0)])],
        },
        115_300 * ns,
    ),
)
LATCH_WHILE_LIT = Finding("latch-while-lit", "warning", 1, 2 * ms, "Data changed.", "It flickers.", "Latch in BLANK.")


def period(brightness, index=0, frame=None):
    light = np.asarray(brightness, float).reshape(1, 1, -1)
    return Period(index * ms, (index + 1) * ms, light, light, light, 1.0, frame)


def result(chips=1, faults=(), **changes):
    channels = 16 * chips
    values = np.arange(channels, dtype=np.int16)[None] * 2
    values[0, 1] = -1
    usual = Result(
        circuit=Circuit(part=TLC5941, chips=chips, faults=faults),
        duration=4 * ms,
        findings=[],
        margins=[Margin("tsu0", 5 * ns, 20 * ns, 1 * ms), Margin("th3", 10 * ns, 4 * ns, 115_200 * ns)],
        latches=[Latch(19_650 * ns, "grayscale", values)],
        on_time=np.where(values < 0, np.nan, values * 1500.0),
        mean_current=np.where(values < 0, np.nan, values * 1e-4),
        dissipation=np.full((1, chips), 0.25),
        junction=np.full((1, chips), 34.2),
        pictures=[period(np.linspace(0, 1, channels))],
        periods=4,
        refresh_hz=1000.0,
        frames_matched=None,
        frames_expected=None,
        ghosting=None,
        coverage={},
    )
    return replace(usual, **changes)
