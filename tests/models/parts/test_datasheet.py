"""The delays, and the edges between which each timing rule runs. Both are typed from the datasheets."""

from dataclasses import astuple
from itertools import product

import pytest

from tlctwin.models.parts import PARTS

from ..rules.test_timing import CLOCKS, periods, timed
from ..script import Script, found

# In ns, typical and worst: clock to SOUT, turn-on, turn-off, stagger. Then to one fault flag, to all, and the cascade.
DELAYS = [
    ("tlc5941", (3.3, 5), (30, 30, 60 + 50, 60 + 90, 60, 60, 20, 30, 1000, 60 + 15 * 30 + 1000, 30 + 5)),
    ("tlc5940", (3.3, 5), (30, 30, 60 + 50, 60 + 90, 60, 60, 20, 30, 1000, 60 + 15 * 30 + 1000, 30 + 5)),
    *((chip, (3.3, 5.5), (20, 30, 300, 365, 65, 95, 0, 0, 2000, 2000, 30 + 3)) for chip in ("tlc5916", "tlc5917")),
    ("tlc5923", (3.3, 5), (30, 30, 60, 60, 60, 60, 22, 30, 1000, 60 + 15 * 30 + 1000, 30 + 10)),
    ("tlc5924", (3.3, 5), (30, 30, 80, 80, 80, 80, 22, 30, 1000, 80 + 15 * 30 + 1000, 30 + 10)),
    *((chip, (3.3, 5.49), (20, 45, 300, 470, 65, 105, 0, 0, 2000, 2000, 45 + 7)) for chip in ("tlc5926", "tlc5927")),
    *((chip, (5.5,), (20, 30, 300, 445, 65, 95, 0, 0, 2000, 2000, 30 + 4)) for chip in ("tlc5926", "tlc5927")),
]


@pytest.mark.parametrize(("chip", "supplies", "in_ns"), DELAYS, ids=[f"{row[0]} at {row[1][0]} V" for row in DELAYS])
def test_the_delays(chip, supplies, in_ns):
    for timing in map(PARTS[chip].timing, supplies):
        delays = [timing.data_out, timing.turn_on, timing.turn_off, timing.stagger]
        times = [time for delay in delays for time in astuple(delay)]
        times += [timing.detection, timing.status_valid, timing.cascade_period]
        assert times == [1000 * time for time in in_ns]


def test_every_part_has_its_delays_typed():
    assert {chip for chip, _, _ in DELAYS} == set(PARTS)


# A rule, its two edges, and the level that a third pin must have.
WITH_MODE = ["tsu0 SIN↕ SCLK↑", "th0 SCLK↑ SIN↕", "tsu2 MODE↕ SCLK↑", "th2 SCLK↑ MODE↕"]
WITH_MODE += ["tsu3 MODE↕ XLAT↑", "th3 XLAT↓ MODE↕"]
EDGES = {
    "tlc5941": [
        *WITH_MODE,
        *("tsu1 SCLK↓ XLAT↑", "th1 XLAT↓ SCLK↑", "tsu4 BLANK↓ GSCLK↑", "th4 GSCLK↑ BLANK↑"),
        "tsu5 XLAT↑ GSCLK↑ BLANK=0",
    ],
    "tlc5923": [
        *WITH_MODE,
        *("tsu1 SCLK↑ XLAT↓ MODE=1", "th1 XLAT↓ SCLK↑ MODE=1", "tsu1a SCLK↑ XLAT↑ MODE=0", "th1a XLAT↑ SCLK↑ MODE=0"),
    ],
    "tlc5926": ["tsu_d SDI↕ CLK↑", "th_d CLK↑ SDI↕", "tsu_l LE↓ CLK↑", "th_l CLK↑ LE↓"],
}
ENDS_AT = {"↑": {1}, "↓": {0}, "↕": {0, 1}}


@pytest.mark.parametrize(("chip", "line"), [(chip, line) for chip, lines in EDGES.items() for line in lines])
def test_a_rule_trips_on_its_own_edges_and_on_no_others(chip, line):
    rule, (*first, first_edge), (*second, second_edge), *guard = line.split()
    first, second = "".join(first), "".join(second)
    guard = dict(word.split("=") for word in guard)
    for start, end, *levels in product((0, 1), repeat=2 + len(guard)):
        script = Script(chip).set(**dict(zip(guard, levels, strict=True)))
        script.set(**{first: 1 - start}).set(**{second: 1 - end}).set(1, **{first: start}).set(**{second: end})
        applies = start in ENDS_AT[first_edge] and end in ENDS_AT[second_edge] and levels == [*map(int, guard.values())]
        assert ((rule, "error") in found(script.result())) == applies, (start, end, levels)


def timing_errors(script):
    return {rule for rule, severity in found(script.result()) if severity == "error" and rule.startswith("t")}


def test_le_keeps_to_the_shorter_ed1_times_inside_a_switch():
    script = Script("tlc5926").set(OE=1).pulse("CLK").set(OE=0).pulse("CLK").set(OE=1).pulse("CLK")
    script.set(7, LE=1).set(10, CLK=1).set(10, LE=0).set(CLK=0).pulse("CLK")
    assert timing_errors(script) == set()


def test_le_may_fall_just_before_the_fifth_clock_of_a_switch():
    script = Script("tlc5926").set(OE=1).pulse("CLK").set(OE=0).pulse("CLK").set(OE=1).pulse("CLK")
    assert timing_errors(script.set(LE=1).pulse("CLK").set(7, LE=0).pulse("CLK")) == set()


def test_le_may_rise_beside_a_clock_outside_a_switch():
    assert timing_errors(Script("tlc5926").set(1, LE=1).set(CLK=1)) == set()
    assert timing_errors(Script("tlc5926").set(1, CLK=1).set(LE=1)) == set()


def test_the_ed1_times_are_from_the_rise_of_clk_only():
    script = Script("tlc5926").set(OE=1).pulse("CLK").set(OE=0).pulse("CLK").set(OE=1).set(CLK=1)
    script.set(1, LE=1).set(CLK=0).set(CLK=1).set(1, CLK=0).set(LE=0).pulse("CLK")
    assert timing_errors(script) == set()


@pytest.mark.parametrize(("chip", "pin", "rule"), CLOCKS)
def test_a_clock_above_30_mhz_is_an_error(chip, pin, rule):
    assert (rule, "error") in found(timed(chip, periods(pin), 33))


@pytest.mark.parametrize("rule", ["cut-off", "glitch-dropped"])
def test_what_a_feed_notes_is_in_the_result(rule):
    twin = Script("tlc5923").picture(0).twin()
    twin.note(rule, 0, "Something was wrong with the file.")
    assert found(twin.result()) == {(rule, "note")}
