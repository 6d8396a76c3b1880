"""The datasheets' timing figures, redrawn with their marked intervals at the limits.

A time that a whole family shares is typed here from the datasheet; one that differs between its parts is the part's.
Figure numbers are those of the TLC5941-Q1, TLC5923 (TLC5924 in brackets) and TLC5926-Q1.
"""

from collections.abc import Callable
from math import ceil

import numpy as np

from tlctwin.models.parts import Family, Part
from tlctwin.models.parts.units import ns

from .timing_diagram import HALF, TimingDiagram, bits_of

_PATTERN = [int(bit) for bit in "10110001110100101101000111010011"]  # the open LED, which is the last, is on
_GSCLK = 34


def _tlc5941(diagram: TimingDiagram) -> None:
    trim, first, second = list(range(63, 31, -1)), [0, 1, 2, *range(150, 4095, 141), 4095], list(range(100, 132))

    def latch(register: str, values: list[int], then: int = 10) -> None:
        diagram.set(10)  # tsu1
        diagram.set(20, XLAT=1)  # twh2
        diagram.set(then, XLAT=0)  # th1, th3
        diagram.expect_latch(register, values)

    def cycle(clocks: int, levels: list[int]) -> None:
        diagram.set(10, BLANK=0)  # tsu4
        for _ in range(clocks):
            diagram.set(16, GSCLK=1)  # twh1
            diagram.set(_GSCLK - 16, GSCLK=0)
        diagram.set(20, BLANK=1)  # twh3
        diagram.on_time += np.maximum(np.array(levels) * _GSCLK - 50, 0)

    diagram.figure = "Figure 20, dot-correction data input"
    diagram.set_mode(1)
    diagram.shift(bits_of(trim, 6))
    latch("dot_correction", trim)
    diagram.set_mode(0)

    diagram.figure = "Figure 22, grayscale data input"
    diagram.shift(bits_of(first, 12))
    latch("grayscale", first)
    diagram.expect("SOUT", 1)  # still the grayscale MSB
    diagram.clock()  # the 193rd

    diagram.figure = "Figures 12 and 14, serial data input in a cascade"
    start = diagram.now
    diagram.shift(bits_of(second, 12), [*[None] * 23, *bits_of(trim[16:], 6)])

    diagram.figure = "Figure 17, grayscale PWM cycle"
    diagram.now = start + 10 + 1510
    diagram.expect("XERR", 0)
    diagram.now = start
    cycle(4096, first)
    diagram.set(2000)
    diagram.expect("XERR", 1)

    diagram.figure = "Figure 16, readout of status information"
    latch("grayscale", second)
    start = diagram.now
    diagram.set(10 + 45 * _GSCLK + 4 - 10)  # past tsuLOD, and tsu5 before a GSCLK
    latch("grayscale", second)
    diagram.shift([0] * 17, [1, *[0] * 15, 0])  # LOD15 to LOD0, and TEF
    diagram.now = start
    cycle(140, second)


def _tlc5923(diagram: TimingDiagram) -> None:
    trim, lod_time = list(range(127, 63, -2)), diagram.circuit.part.timing_3v.status_valid // ns

    def latch(register: str, values: list[int]) -> None:
        diagram.set(20, XLAT=1)  # twh1
        diagram.set(10, XLAT=0)  # th3
        diagram.expect_latch(register, values)

    diagram.figure = "Figure 14 (16), on/off setting to dot correction"
    diagram.shift(_PATTERN[::-1])
    latch("on_off", _PATTERN)
    diagram.set_mode(1)
    diagram.shift(bits_of(trim, 7))
    latch("dot_correction", trim)
    diagram.expect("SOUT", 1)  # the MSB of the far chip's 65
    diagram.set_mode(0)

    diagram.figure = "Figure 13 (15), reading LOD data"
    diagram.shift(_PATTERN[::-1])
    diagram.expect("XERR", 1)
    diagram.set(lod_time, BLANK=0)
    diagram.expect("XERR", 0)
    latch("on_off", _PATTERN)
    diagram.set(HALF, BLANK=1)
    diagram.on_time += np.array(_PATTERN) * (lod_time + 30)

    diagram.figure = "Figure 12 (14), the LOD data of SOUT"
    diagram.expect("SOUT", 1)  # LOD15, before any clock
    diagram.shift([1] * 32, [0] * 31 + [1])


def _tlc5926(diagram: TimingDiagram) -> None:
    part, channels = diagram.circuit.part, diagram.circuit.channels
    timing = part.timing_3v
    codes, pattern = [0b1011_0111, 0b0111_1111], _PATTERN[-channels:]
    tw_oe, tsu_l = timing.limits["tw_oe"] // ns, timing.limits["tsu_l"] // ns
    tsu_ed = ceil(max(timing.strictest("tsu_ed1"), timing.strictest("tsu_ed2")) / ns)
    loss = timing.pulse_loss() / ns

    def switch(special: bool) -> None:
        for oe, le in (1, 0), (0, 0), (1, 0), (1, special), (1, 0):
            diagram.set(HALF - tsu_ed)
            diagram.set(tsu_ed, OE=oe, LE=le)
            diagram.set(HALF, CLK=1)
            diagram.set(0, CLK=0)

    diagram.figure = "Figures 1 and 8, Normal mode"
    diagram.shift(pattern[::-1], [*[None] * (channels - 1), 1])
    diagram.set(20, LE=1)  # tw(L)
    diagram.set(tsu_l, LE=0)
    diagram.expect_latch("on_off", pattern)
    diagram.set(tw_oe, OE=0)
    diagram.set(HALF, OE=1)
    diagram.on_time += np.array(pattern) * (tw_oe - loss)

    diagram.figure = "Figures 2 and 9, switching to Special mode"
    switch(special=True)

    diagram.figure = "Figures 3 and 14, writing the configuration code"
    *bits, last = bits_of(codes, part.outputs)
    diagram.shift(bits)
    diagram.clock(SDI=last, LE=1)  # LE is high across the last clock
    diagram.set(tsu_l, LE=0)
    diagram.expect_latch("config", codes)

    diagram.figure = "Figures 4, 10 and 13, reading the error status code"
    healthy = [0, *pattern[-2::-1]]
    diagram.set(2000 - 5 * HALF, OE=0)  # tw(ED2), up to the third clock
    diagram.shift([0] * 3, [None, None, healthy[0]])
    diagram.set(0, OE=1)
    diagram.on_time += np.array(pattern) * (2000 + HALF - loss)
    diagram.shift([0] * (channels - 1), healthy[1:])

    diagram.figure = "Figures 5 and 12, switching to Normal mode"
    switch(special=False)
    diagram.shift([1] * channels)
    diagram.set(20, LE=1)
    diagram.set(0, LE=0)
    diagram.expect_latch("on_off", [1] * channels)


FIGURES: dict[Family, Callable[[TimingDiagram], None]] = {
    "tlc5923": _tlc5923,
    "tlc5926": _tlc5926,
    "tlc5941": _tlc5941,
}


def figures(part: Part) -> TimingDiagram:
    """All of a part's figures, one after another."""
    diagram = TimingDiagram(part)
    FIGURES[part.family](diagram)
    return diagram
