"""Each coverage point counts just what it names."""

import pytest

from tlctwin.models.circuit import Fault, Scan

from ..script import Script

OPEN, SHORT, HOT = Fault("open", channel=1), Fault("short", channel=1), Fault("hot")


def hits(script):
    return {point: count for point, count in script.result().coverage.items() if count}


@pytest.mark.parametrize(
    ("chip", "points"),
    [
        ("tlc5923", {"dot-correction"}),
        ("tlc5926", {"gain", "special-mode"}),
        ("tlc5927", {"gain", "special-mode", "status-short"}),
        ("tlc5941", {"dot-correction", "full-cycle"}),
    ],
)
def test_a_part_has_only_the_points_that_it_can_reach(chip, points):
    coverage = Script(chip).result().coverage
    assert coverage.keys() & {"dot-correction", "gain", "special-mode", "status-short", "full-cycle"} == points
    assert not any(coverage.values())


def test_pictures_light_and_trim():
    script = Script("tlc5923").ready().dot_correction(5).picture(1).light(500).set(BLANK=0).pulse("SCLK", 3)
    script.set(BLANK=1).dot_correction(6).dot_correction(6)
    assert hits(script) == {
        "picture": 1,
        "dot-correction": 4,
        "light": 2,
        "shift-while-lit": 3,
        "trim-while-running": 1,
    }


def test_the_first_trim_is_no_change_though_a_change_from_0_is():
    script = Script("tlc5923").picture(0).light(500).dot_correction(0)
    assert "trim-while-running" not in hits(script)
    assert hits(script.dot_correction(1))["trim-while-running"] == 1


def test_a_cascade_and_a_scan():
    script = Script("tlc5926", 2, scan=Scan(2)).set(ROW=[1, 0]).picture(1).set(ROW=[0, 1])
    assert hits(script) == {"picture": 1, "cascade": 1, "row-scan": 2}


@pytest.mark.parametrize(
    ("level", "clocks", "points"),
    [(0, 1, ("level-zero", "short-cycle")), (4094, 4094, ("short-cycle",)), (4095, 4095, ("level-full", "full-cycle"))],
)
def test_pwm_cycles(level, clocks, points):
    script = Script("tlc5941").ready().picture(level).cycle(clocks).light(100).set(BLANK=0).pulse("GSCLK")
    assert hits(script) == {"picture": 1, "dot-correction": 1, "light": 3} | dict.fromkeys(points, 1)


@pytest.mark.parametrize(("more", "extra"), [(0, 0), (1, 1)])
def test_the_193rd_clock(more, extra):
    script = Script("tlc5941").shift([0] * 192).latch().shift([0] * (192 + more)).latch()
    assert script.result().coverage["extra-clock"] == extra


def statuses(script):
    return {point: count for point, count in hits(script).items() if point.startswith("status")}


@pytest.mark.parametrize(("faults", "points"), [((), ()), ((OPEN,), ("status-open",)), ((HOT,), ("status-hot",))])
def test_a_status_that_xlat_captures(faults, points):
    script = Script("tlc5923", faults=faults).ready().picture(1).set(2000, BLANK=0).picture(1)
    assert statuses(script) == dict.fromkeys(("status", *points), 1)


@pytest.mark.parametrize(
    ("faults", "lit", "points"),
    [
        ((OPEN,), 0, ()),
        ((SHORT,), 0, ()),
        ((OPEN,), 1, ("status-open",)),
        ((SHORT,), 1, ("status-short",)),
        ((HOT,), 0, ("status-hot",)),
    ],
)
def test_a_status_in_special_mode(faults, lit, points):
    script = Script("tlc5927", faults=faults).picture(lit).switch(special=True).set(2000, OE=0).pulse("CLK", 3)
    assert statuses(script.set(OE=1)) == dict.fromkeys(("status", *points), 1)


def test_mode_switches():
    found = hits(Script("tlc5926").switch(special=False).gain([1]))
    assert [found[point] for point in ("gain", "special-mode", "normal-mode")] == [1, 1, 2]
