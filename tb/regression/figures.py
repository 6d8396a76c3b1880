"""The datasheets' timing figures, redrawn with their marked intervals at the limits.

The numbers here are typed from the datasheets, apart from the models' tables. Figure numbers are those of the
TLC5941-Q1, TLC5923 (TLC5924 in brackets) and TLC5926-Q1.
"""

from collections.abc import Callable

import numpy as np

from tlctwin.models.parts import Family, Part

from .chart import HALF, Chart, bits_of

_PATTERN = [int(bit) for bit in "10110001110100101101000111010011"]  # the open LED, which is the last, is on
_GSCLK = 34


def _tlc5941(chart: Chart) -> None:
    trim, first, second = list(range(63, 31, -1)), [0, 1, 2, *range(150, 4095, 141), 4095], list(range(100, 132))

    def latch(register: str, values: list[int], then: int = 10) -> None:
        chart.set(10)  # tsu1
        chart.set(20, XLAT=1)  # twh2
        chart.set(then, XLAT=0)  # th1, th3
        chart.expect_latch(register, values)

    def cycle(clocks: int, levels: list[int]) -> None:
        chart.set(10, BLANK=0)  # tsu4
        for _ in range(clocks):
            chart.set(16, GSCLK=1)  # twh1
            chart.set(_GSCLK - 16, GSCLK=0)
        chart.set(20, BLANK=1)  # twh3
        chart.on_time += np.maximum(np.array(levels) * _GSCLK - 50, 0)

    chart.figure = "Figure 20, dot-correction data input"
    chart.set(0, MODE=1)
    chart.shift(bits_of(trim, 6))
    latch("dot_correction", trim)
    chart.set(0, MODE=0)

    chart.figure = "Figure 22, grayscale data input"
    chart.shift(bits_of(first, 12))
    latch("grayscale", first)
    chart.expect("SOUT", 1)  # still the grayscale MSB
    chart.clock()  # the 193rd

    chart.figure = "Figures 12 and 14, serial data input in a cascade"
    start = chart.now
    chart.shift(bits_of(second, 12), [*[None] * 23, *bits_of(trim[16:], 6)])

    chart.figure = "Figure 17, grayscale PWM cycle"
    chart.now = start + 10 + 1510
    chart.expect("XERR", 0)
    chart.now = start
    cycle(4096, first)
    chart.set(2000)
    chart.expect("XERR", 1)

    chart.figure = "Figure 16, readout of status information"
    latch("grayscale", second)
    start = chart.now
    chart.set(10 + 45 * _GSCLK + 4 - 10)  # past tsuLOD, and tsu5 before a GSCLK
    latch("grayscale", second)
    chart.shift([0] * 17, [1, *[0] * 15, 0])  # LOD15 to LOD0, and TEF
    chart.now = start
    cycle(140, second)


def _tlc5923(chart: Chart) -> None:
    trim, lod_time = list(range(127, 63, -2)), {"tlc5923": 1510, "tlc5924": 1530}[chart.circuit.part.name]

    def latch(register: str, values: list[int]) -> None:
        chart.set(20, XLAT=1)  # twh1
        chart.set(10, XLAT=0)  # th3
        chart.expect_latch(register, values)

    chart.figure = "Figure 14 (16), on/off setting to dot correction"
    chart.shift(_PATTERN[::-1])
    latch("on_off", _PATTERN)
    chart.set(0, MODE=1)
    chart.shift(bits_of(trim, 7))
    latch("dot_correction", trim)
    chart.expect("SOUT", 1)  # the MSB of the far chip's 65
    chart.set(0, MODE=0)

    chart.figure = "Figure 13 (15), reading LOD data"
    chart.shift(_PATTERN[::-1])
    chart.expect("XERR", 1)
    chart.set(lod_time, BLANK=0)
    chart.expect("XERR", 0)
    latch("on_off", _PATTERN)
    chart.set(HALF, BLANK=1)
    chart.on_time += np.array(_PATTERN) * (lod_time + 30)

    chart.figure = "Figure 12 (14), the LOD data of SOUT"
    chart.expect("SOUT", 1)  # LOD15, before any clock
    chart.shift([1] * 32, [0] * 31 + [1])


def _tlc5926(chart: Chart) -> None:
    codes = [0b1011_0111, 0b0111_1111]

    def switch(special: bool) -> None:
        for oe, le in (1, 0), (0, 0), (1, 0), (1, special), (1, 0):
            chart.set(HALF - 7)
            chart.set(7, OE=oe, LE=le)  # tsu(ED1), tsu(ED2)
            chart.set(HALF, CLK=1)
            chart.set(0, CLK=0)

    chart.figure = "Figures 1 and 8, Normal mode"
    chart.shift(_PATTERN[::-1], [*[None] * 31, 1])
    chart.set(20, LE=1)  # tw(L)
    chart.set(18, LE=0)  # tsu(L)
    chart.expect_latch("on_off", _PATTERN)
    chart.set(1000, OE=0)  # tw(OE)
    chart.set(HALF, OE=1)
    chart.on_time += np.array(_PATTERN) * (1000 - 300 + 65)

    chart.figure = "Figures 2 and 9, switching to Special mode"
    switch(special=True)

    chart.figure = "Figures 3 and 14, writing the configuration code"
    *bits, last = bits_of(codes, 16)
    chart.shift(bits)
    chart.clock(SDI=last, LE=1)  # LE is high across the last clock
    chart.set(18, LE=0)
    chart.expect_latch("config", codes)

    chart.figure = "Figures 4, 10 and 13, reading the error status code"
    healthy = [0, *_PATTERN[-2::-1]]
    chart.set(2000 - 5 * HALF, OE=0)  # tw(ED2), up to the third clock
    chart.shift([0] * 3, [None, None, healthy[0]])
    chart.set(0, OE=1)
    chart.on_time += np.array(_PATTERN) * (2000 + HALF - 300 + 65)
    chart.shift([0] * 31, healthy[1:])

    chart.figure = "Figures 5 and 12, switching to Normal mode"
    switch(special=False)
    chart.shift([1] * 32)
    chart.set(20, LE=1)
    chart.set(0, LE=0)
    chart.expect_latch("on_off", [1] * 32)


_FIGURES: dict[Family, Callable[[Chart], None]] = {"tlc5923": _tlc5923, "tlc5926": _tlc5926, "tlc5941": _tlc5941}


def figures(part: Part) -> Chart:
    """All of a part's figures, one after another."""
    chart = Chart(part)
    _FIGURES[part.family](chart)
    return chart
