"""A finding's words, time, count and excerpt."""

import numpy as np
import pytest

from tlctwin.models.circuit import Scan
from tlctwin.models.rules.framing import ClockLog

from ..script import Script, X, finding, found


def changes(excerpt, pin):
    (wave,) = excerpt.pins[pin]
    return list(zip((wave.times // 1000).tolist(), wave.levels.tolist(), strict=True))


def test_the_most_severe_come_first_and_then_the_earliest():
    twin = Script("tlc5926").picture(1).light(2000).twin()
    for rule, time in ("cut-off", 1), ("flicker", 9), ("went-dark", 7), ("time-out", 8), ("flicker", 5), ("flicker", 5):
        twin.note(rule, time, "It happened.")
    listed = [(it.rule, it.time, it.count) for it in twin.result().findings]
    assert listed == [("time-out", 8, 1), ("flicker", 5, 3), ("went-dark", 7, 1), ("cut-off", 1, 1)]


def test_the_earliest_breach_gives_the_words():
    twin = Script("tlc5926").twin()
    for time, what in (9, "Late."), (5, "Early."), (5, "As early."):
        twin.note("cut-off", time, what)
    assert finding(twin.result(), "cut-off").what == "Early."


def test_an_excerpt_spans_400_ns_either_side_of_a_breach():
    script = Script("tlc5923").wait(950).set(SIN=1).set(XLAT=X).wait(1000)
    excerpt = finding(script.result(), "unknown-level").excerpt
    assert (changes(excerpt, "SIN"), changes(excerpt, "XLAT")) == ([(650, 0), (1000, 1)], [(650, 0), (1050, X)])
    assert (excerpt.end, excerpt.pins["SIN"][0].times[0]) == (1_450_000, 650_000)


def test_an_excerpt_stays_inside_the_trace():
    excerpt = finding(Script("tlc5923").set(XLAT=X).result(), "unknown-level").excerpt
    assert (excerpt.pins["XLAT"][0].times.tolist(), excerpt.end) == ([0, 50_000], 100_000)


def test_a_timing_excerpt_has_the_wire_that_broke_the_rule():
    script = Script("tlc5923", chains=2).wait(950).set(3, SIN=[0, 1]).set(500, SCLK=1)
    breach = finding(script.result(), "tsu0")
    assert breach.what == "SCLK rose 3 ns after SIN changed; the TLC5923 needs 10 ns (datasheet AC Characteristics)."
    assert (changes(breach.excerpt, "SIN"), breach.excerpt.end) == ([(950, 0), (1000, 1)], 1_053_000)


def test_a_long_limit_gets_twice_its_length_either_side():
    breach = finding(Script("tlc5926").wait(4950).light(900).wait(5000).result(), "tw_oe")
    assert breach.what.startswith("OE rose 900 ns after it fell; the TLC5926 needs 1000 ns (")
    assert (changes(breach.excerpt, "OE"), breach.excerpt.end) == ([(3000, 1), (5000, 0), (5900, 1)], 7_900_000)


def test_a_period_is_called_one_and_an_unresolved_interval_says_so():
    script = Script("tlc5923", pace=16).pulse("SCLK", 2)
    assert finding(script.result(), "f_sclk").what.startswith("SCLK had a period of 32 ns; ")
    assert finding(script.result(), "f_sclk").fix != "Capture at a higher rate."
    assert "With samples 5 ns apart" in finding(script.result(resolution=5000), "f_sclk").effect


def test_a_margin_is_the_first_of_the_tightest_intervals():
    script = Script("tlc5923")
    for width in 40, 30, 30, 50:
        script.set(width, SCLK=1).set(SCLK=0)
    (margin,) = (margin for margin in script.result().margins if margin.rule == "twh0")
    assert (margin.limit, margin.tightest, margin.time) == (16_000, 30_000, 170_000)


@pytest.mark.parametrize(
    ("script", "rule", "words"),
    [
        (
            Script("tlc5923").shift([1]).latch(),
            "short-frame",
            "on/off latch came after 1 clock, and one chip holds 16 bits (",
        ),
        (Script("tlc5923", 2).shift([1] * 2).latch(), "short-frame", "after 2 clocks, and 2 chips hold 32 bits ("),
        (Script("tlc5923").shift([1] * 32).latch(), "long-frame", "long enough for 2 chips, but the chain has 1"),
        (
            Script("tlc5923").shift([1] * 16).wait(1000).shift([1]).latch(),
            "stray-clocks",
            "1150 ns, and then by 1 more clock before",
        ),
        (Script("tlc5923").shift([1] * 16).wait(1000).shift([1] * 2).latch(), "stray-clocks", "2 more clocks before"),
        (
            Script("tlc5923").picture(1).set(500, BLANK=0).set(100, BLANK=1).picture(1),
            "lit-before-write",
            "never written",
        ),
        (Script("tlc5926").light(2000), "lit-before-write", "OE enabled the outputs while a register"),
        (Script("tlc5926").switch(special=True), "mode-switch", "entered Special mode"),
    ],
)
def test_the_words(script, rule, words):
    assert words in finding(script.result(), rule).what


@pytest.mark.parametrize(("pause", "stray"), [(250, False), (251, True)])
def test_clocks_are_stray_after_a_pause_of_over_four_periods(pause, stray):
    script = Script("tlc5923").shift([1] * 16).wait(pause).shift([1]).latch()
    assert (("stray-clocks", "warning") in found(script.result())) == stray


@pytest.mark.parametrize(
    ("blank", "words"), [(0, "16 outputs were sinking ("), (1, "16 outputs were sinking, 15 ns too early")]
)
def test_a_row_that_changes_too_early_is_told_by_how_much(blank, words):
    script = Script("tlc5926", scan=Scan(2)).set(ROW=[1, 0]).picture(1).set(2000, OE=0).set(OE=blank).set(ROW=[0, 1])
    assert words in finding(script.result(), "row-change-while-lit").what


@pytest.mark.parametrize(("chip", "pin"), [("tlc5923", "SIN"), ("tlc5923", "MODE"), ("tlc5941", "MODE")])
def test_each_clock_with_an_unknown_pin_counts_from_the_first(chip, pin):
    breach = finding(Script(chip).set(**{pin: X}).pulse("SCLK", 3).result(), "unknown-level")
    assert (breach.time, breach.count) == (100_000, 3)


@pytest.mark.parametrize(("chip", "mode"), [("tlc5923", 0), ("tlc5923", 1), ("tlc5941", 0)])
def test_clocks_under_an_open_latch_are_timed_by_the_first(chip, mode):
    breach = finding(Script(chip).set(MODE=mode).set(XLAT=1).pulse("SCLK", 2).result(), "clock-during-latch")
    assert (breach.time, breach.count) == (150_000, 2)


def test_runts_and_early_latches_are_timed_by_the_first():
    script = Script("tlc5941").set(SCLK=1).pulse("XLAT", 2).set(0, GSCLK=1).set(GSCLK=0).set(0, GSCLK=1).set(GSCLK=0)
    breaches = (finding(script.result(), rule) for rule in ("tsu1", "runt-pulse"))
    assert [(breach.time, breach.count) for breach in breaches] == [(100_000, 2), (300_000, 2)]


def test_a_stalled_counter_is_timed_by_its_8192nd_clock():
    breach = finding(Script("tlc5941").cycle(8200).result(), "pwm-stalled")
    assert (breach.time, breach.what[:21]) == (8192 * 100_000, "GSCLK rose 8192 times")


@pytest.mark.parametrize(("before", "stray"), [(0, True), (1, False)])
def test_stray_clocks_follow_exactly_one_frame(before, stray):
    script = Script("tlc5923").shift([1] * (16 + before)).wait(1000).shift([1] * 2).latch()
    assert (("stray-clocks", "warning") in found(script.result())) == stray


def test_the_log_of_clocks_keeps_the_latest_million():
    log, times = ClockLog(), np.arange(1 << 20)
    for start in 0, 1 << 20:
        log.add(start + times, np.zeros((1 << 20, 1), np.uint8))
    assert (log.first, len(log.data)) == (0, 2 << 20)
    log.add(np.array([2 << 20]), np.ones((1, 1), np.uint8))
    assert (log.count, log.first, len(log.data), log.data[-1, 0]) == ((2 << 20) + 1, (1 << 20) + 1, 1 << 20, 1)
