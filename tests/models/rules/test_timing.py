"""Every timing rule, exactly at its limit and 1 ns short. The limits here are typed from the datasheets."""

import pytest

from tlctwin.models.parts import PARTS

from ..script import Script, X, finding, found


def between(first, second, before=None):
    return lambda script, gap: script.set(**before or {}).set(gap, **first).set(**second)


def pulse(pin, level=1):
    return between({pin: level}, {pin: 1 - level}, {pin: 1 - level})


def switch_with(rise, pin, setup=None):
    """A switch to Special mode, with the pin's change before that rise, or after it, moved close."""

    def write(script, gap):
        for number, (oe, le) in enumerate([(1, 0), (0, 0), (1, 0), (1, 1), (1, 0), (1, 0)], 1):
            levels = {"OE": oe, "LE": le}
            if not setup and number == rise + 1:
                script.wait(gap - 50).set(50 - gap, **{pin: levels[pin]})
            script.set(CLK=0).set(gap if setup and number == rise else 50, **levels).set(CLK=1)

    return write


def status_read(script, gap):
    script.switch(special=True).set(OE=0).pulse("CLK", 2).wait(gap - 250).pulse("CLK").wait(100).set(OE=1)


SCLK = {"twh0": (16, pulse("SCLK")), "twl0": (16, pulse("SCLK", 0))}
MODE = {
    "tsu2": (10, between({"MODE": 1}, {"SCLK": 1})),
    "tsu3": (10, between({"MODE": 1}, {"XLAT": 1})),
    "th2": (10, between({"SCLK": 1}, {"MODE": 1})),
    "th3": (10, between({"XLAT": 0}, {"MODE": 1}, {"XLAT": 1})),
}
TLC5941 = {
    **SCLK,
    **MODE,
    "twh1": (16, pulse("GSCLK")),
    "twl1": (16, pulse("GSCLK", 0)),
    "twh2": (20, pulse("XLAT")),
    "twh3": (20, pulse("BLANK")),
    "tsu0": (5, between({"SIN": 1}, {"SCLK": 1})),
    "tsu1": (10, between({"SCLK": 0}, {"XLAT": 1}, {"SCLK": 1})),
    "tsu4": (10, between({"BLANK": 0}, {"GSCLK": 1})),
    "tsu5": (30, between({"XLAT": 1}, {"GSCLK": 1}, {"BLANK": 0})),
    "th0": (3, between({"SCLK": 1}, {"SIN": 1})),
    "th1": (10, between({"XLAT": 0}, {"SCLK": 1}, {"XLAT": 1})),
    "th4": (10, between({"GSCLK": 1}, {"BLANK": 1}, {"BLANK": 0})),
}
TLC5923 = {
    **SCLK,
    **MODE,
    "twh1": (20, pulse("XLAT")),
    "tsu0": (10, between({"SIN": 1}, {"SCLK": 1})),
    "tsu1": (10, between({"SCLK": 1}, {"XLAT": 0}, {"MODE": 1, "XLAT": 1})),
    "tsu1a": (10, between({"SCLK": 1}, {"XLAT": 1})),
    "th0": (10, between({"SCLK": 1}, {"SIN": 1})),
    "th1": (10, between({"XLAT": 0}, {"SCLK": 1}, {"MODE": 1, "XLAT": 1})),
    "th1a": (10, between({"XLAT": 1}, {"SCLK": 1})),
}


def tlc5926(setup, hold, latch):
    return {
        "tw_clk": (20, pulse("CLK")),
        "tw_l": (20, pulse("LE")),
        "tw_oe": (1000, pulse("OE", 0)),
        "tw_ed2": (2000, status_read),
        "tsu_d": (setup, between({"SDI": 1}, {"CLK": 1})),
        "th_d": (hold, between({"CLK": 1}, {"SDI": 1})),
        "tsu_l": (latch, between({"LE": 0}, {"CLK": 1}, {"LE": 1})),
        "th_l": (latch, between({"CLK": 1}, {"LE": 0}, {"LE": 1})),
        "tsu_ed1": (setup, switch_with(4, "LE", setup=True)),
        "th_ed1": (10, switch_with(4, "LE")),
        "tsu_ed2": (setup, switch_with(2, "OE", setup=True)),
        "tsu_ed2 at the third clock": (setup, switch_with(3, "OE", setup=True)),
        "th_ed2": (10, switch_with(2, "OE")),
        "th_ed2 at the first clock": (10, switch_with(1, "OE")),
    }


TLC5916 = tlc5926(3, 2, 15) | {
    "tw_oe": (500, pulse("OE", 0)),
    "tsu_ed1": (4, switch_with(4, "LE", setup=True)),
    "tsu_ed2": (6, switch_with(2, "OE", setup=True)),
    "tsu_ed2 at the third clock": (6, switch_with(3, "OE", setup=True)),
}

TABLES = [(chip, vcc, TLC5941) for chip in ("tlc5940", "tlc5941") for vcc in (3.3, 5)]
TABLES += [(chip, vcc, TLC5916) for chip in ("tlc5916", "tlc5917") for vcc in (3.3, 5.5)]
TABLES += [(chip, vcc, TLC5923) for chip in ("tlc5923", "tlc5924") for vcc in (3.3, 5)]
TABLES += [(chip, 5.49, tlc5926(7, 5, 18)) for chip in ("tlc5926", "tlc5927")]
TABLES += [(chip, 5.5, tlc5926(4, 3, 15)) for chip in ("tlc5926", "tlc5927")]
CLOCKS = [("tlc5941", "SCLK", "f_sclk"), ("tlc5941", "GSCLK", "f_gsclk"), ("tlc5923", "SCLK", "f_sclk")]
CLOCKS += [("tlc5924", "SCLK", "f_sclk"), ("tlc5926", "CLK", "f_clk"), ("tlc5927", "CLK", "f_clk")]
CLOCKS += [("tlc5940", "SCLK", "f_sclk"), ("tlc5940", "GSCLK", "f_gsclk")]
CLOCKS += [("tlc5916", "CLK", "f_clk"), ("tlc5917", "CLK", "f_clk")]


def timed(chip, write, gap, resolution=0, **circuit):
    script = Script(chip, **circuit)
    write(script, gap)
    return script.result(resolution=resolution)


@pytest.mark.parametrize(("chip", "vcc", "table"), TABLES, ids=[f"{chip} at {vcc} V" for chip, vcc, _ in TABLES])
def test_each_rule_passes_at_its_limit_and_trips_below(chip, vcc, table):
    for name, (limit, write) in table.items():
        rule = name.split()[0]
        at_limit = timed(chip, write, limit, vcc=vcc)
        assert (rule, "error") not in found(at_limit), name
        assert {margin.rule: margin.tightest for margin in at_limit.margins}[rule] == limit * 1000, name
        short = finding(timed(chip, write, limit - 1, vcc=vcc), rule)
        assert (short.severity, short.count, short.measured, short.limit) == (
            "error",
            1,
            limit * 1000 - 1000,
            limit * 1000,
        )


def test_a_short_low_phase_of_clk_is_only_a_warning():
    assert ("tw_clk", "warning") not in found(timed("tlc5926", pulse("CLK", 0), 20))
    result = timed("tlc5926", pulse("CLK", 0), 19)
    assert (finding(result, "tw_clk").severity, finding(result, "tw_clk").measured) == ("warning", 19_000)
    assert {margin.rule: margin.tightest for margin in result.margins}["tw_clk"] == 50_000


def test_every_limit_of_every_part_is_tried():
    assert {chip for chip, _, _ in TABLES} == set(PARTS)
    for chip, _, table in TABLES:
        tried = {name.split()[0] for name in table} | {rule for part, _, rule in CLOCKS if part == chip}
        assert tried == set(PARTS[chip].timing_3v.limits)


def periods(pin):
    return lambda script, period: script.set(20, **{pin: 1}).set(period - 20, **{pin: 0}).set(**{pin: 1})


@pytest.mark.parametrize("vcc", [3.3, 5, 5.5])
@pytest.mark.parametrize(("chip", "pin", "rule"), CLOCKS)
def test_30_mhz_has_a_thousandth_of_grace(chip, pin, rule, vcc):
    assert (rule, "error") not in found(timed(chip, periods(pin), 33.3, vcc=vcc))
    assert finding(timed(chip, periods(pin), 33.299, vcc=vcc), rule).limit == 33_333


@pytest.mark.parametrize("chip", ["tlc5916", "tlc5917"])
@pytest.mark.parametrize(
    ("rule", "write", "limit", "stricter", "supplies"),
    [
        ("f_clk", periods("CLK"), 33.3, 39.96, (3.3, 5.5)),
        ("tsu_ed2", switch_with(2, "OE", setup=True), 6, 8.5, (3.3, 5.5)),
        ("th_d", between({"CLK": 1}, {"SDI": 1}), 2, 10, (5.5,)),
    ],
)
def test_the_stricter_figure_of_another_table_only_warns(chip, rule, write, limit, stricter, supplies):
    for vcc in 3.3, 5.5:
        warns = {"warning"} if vcc in supplies else set()
        for gap, expected in (stricter, set()), (stricter - 0.01, warns), (limit, warns), (limit - 0.01, {"error"}):
            result = timed(chip, write, gap, vcc=vcc)
            assert {severity for name, severity in found(result) if name == rule} == expected, (vcc, gap)


def test_a_warning_from_another_table_gives_both_figures():
    what = finding(timed("tlc5916", periods("CLK"), 36), "f_clk").what
    assert "needs 33.333 ns (datasheet Recommended Timing), but another of its tables asks for 40 ns" in what


@pytest.mark.parametrize("chip", ["tlc5916", "tlc5917"])
@pytest.mark.parametrize(("milliamperes", "gain", "limit"), [(59.9, 255, 500), (60.1, 255, 700), (100, 253, 500)])
def test_oe_must_be_longer_while_the_outputs_are_set_above_60_ma(chip, milliamperes, gain, limit):
    """Gain code 253 halves the current."""
    for width, expected in (limit, set()), (limit - 1, {("tw_oe", "error")}):
        script = Script(chip, r_ref=15 * 1.26 * 127 / 128 / milliamperes * 1000).picture(1).gain([gain])
        result = script.light(width).result()
        assert {pair for pair in found(result) if pair[0] == "tw_oe"} == expected
        assert {margin.rule: margin.limit for margin in result.margins}["tw_oe"] == limit * 1000


@pytest.mark.parametrize(
    ("chip", "vcc", "limit"),
    [
        ("tlc5941", 5, 35),
        ("tlc5940", 5, 35),
        ("tlc5916", 5, 33),
        ("tlc5923", 5, 40),
        ("tlc5924", 3.3, 40),
        ("tlc5926", 3.3, 52),
        ("tlc5927", 5.5, 34),
    ],
)
def test_a_cascade_needs_a_longer_period_than_one_chip(chip, vcc, limit):
    clock = periods(PARTS[chip].pins.clock)
    assert ("cascade-margin", "warning") in found(timed(chip, clock, limit - 0.5, chips=2, vcc=vcc))
    assert ("cascade-margin", "warning") not in found(timed(chip, clock, limit, chips=2, vcc=vcc))
    assert ("cascade-margin", "warning") not in found(timed(chip, clock, limit - 0.5, chips=1, vcc=vcc))


def test_edges_at_one_instant_break_both_setup_and_hold():
    result = Script("tlc5941").set(SIN=1, SCLK=1).result()
    assert finding(result, "tsu0").measured == finding(result, "th0").measured == 0


@pytest.mark.parametrize(("width", "severity"), [(10, "error"), (11, "unresolved"), (20, "unresolved"), (21, None)])
def test_a_capture_decides_only_beyond_one_sample(width, severity):
    result = timed("tlc5941", pulse("SCLK"), width, resolution=5000)
    assert [found.severity for found in result.findings if found.rule == "twh0"] == [severity] * bool(severity)


def test_a_finding_has_the_count_the_first_time_and_the_worst_value():
    script = Script("tlc5941")
    for width in (15, 12, 14):
        script.set(width, SCLK=1).set(100, SCLK=0)
    short = finding(script.result(), "twh0")
    assert (short.count, short.time, short.measured, short.span) == (3, 65_000, 12_000, (165_000, 177_000))
    assert "SCLK fell 12 ns after it rose; the TLC5941 needs 16 ns (datasheet 6.3)" in short.message
    assert {165_000, 177_000} <= set(short.excerpt.pins["SCLK"][0].times.tolist())


def test_leaving_x_for_the_first_time_is_no_edge():
    script = Script("tlc5941")
    script.changes = [(0, pin, X) for pin in script.pins.inputs]
    assert found(script.set(**dict.fromkeys(script.pins.inputs, 1)).result()) == {("no-activity", "error")}


def test_gsclk_under_blank_does_not_count_for_tsu5():
    assert ("tsu5", "error") not in found(Script("tlc5941").set(1, XLAT=1).set(GSCLK=1).result())


def test_xlat_during_a_high_sclk_is_a_warning():
    assert ("tsu1", "warning") in found(Script("tlc5941").set(SCLK=1).set(XLAT=1).result())


def test_oe_is_free_of_the_clock_outside_a_switch():
    script = (
        Script("tlc5926").picture(1).set(1, OE=0).pulse("CLK", 12).set(1, CLK=1).set(OE=1).set(CLK=0).pulse("CLK", 3)
    )
    assert found(script.result()) == set()


def test_any_of_several_chains_can_break_the_setup():
    result = Script("tlc5941", chains=3).set(2, SIN=[0, 0, 1]).set(SCLK=1).result()
    assert finding(result, "tsu0").measured == 2000
