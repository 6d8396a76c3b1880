import math

import pytest

from tlctwin.models.circuit import Scan
from tlctwin.models.light.scoreboard import Scoreboard

from ..script import Script, X, found

LEFT, RIGHT = [1] * 8 + [0] * 8, [0] * 8 + [1] * 8


def two_rows(chip, dark=2000, scan=None, **circuit):
    script = Script(chip, scan=scan or Scan(rows=2), **circuit).set(ROW=[1, 0]).ready().picture(LEFT)
    script.set(10_000, **{script.pins.blank: 0}).set(dark, **{script.pins.blank: 1})
    return script.set(ROW=[0, 1]).picture(RIGHT).light(10_000).result()


@pytest.mark.parametrize(
    ("scan", "levels"),
    [(Scan(4), [0, 0, 1, 0]), (Scan(4, active_low=True), [1, 1, 0, 1]), (Scan(4, "binary"), [0, 1])],
)
def test_light_goes_to_the_selected_row(scan, levels):
    result = Script("tlc5923", scan=scan).set(ROW=levels).ready().picture(1).light(500).result()
    assert result.pictures[0].on_time[:, 0, 0].tolist() == [0, 0, 500_000, 0]


@pytest.mark.parametrize(("chip", "off"), [("tlc5923", 60 + 7 * 22), ("tlc5924", 80 + 7 * 22), ("tlc5926", 65)])
def test_a_row_must_wait_for_the_last_lit_output(chip, off):
    assert found(two_rows(chip, dark=off)) == set()
    assert found(two_rows(chip, dark=off - 1)) == {("row-change-while-lit", "warning")}


def test_a_tlc5941_row_waits_for_the_stagger_only_of_outputs_that_were_still_on():
    def changed(levels, after):
        script = Script("tlc5941", scan=Scan(2)).set(ROW=[1, 0]).ready().picture(levels)
        return found(script.set(BLANK=0).pulse("GSCLK", 8).set(after, BLANK=1).set(ROW=[0, 1]).result())

    assert changed(8, after=360) == changed(2, after=0) == set()
    assert changed(8, after=359) == {("row-change-while-lit", "warning")}


def test_precharge_shrinks_the_ghost():
    full = 0.020 * 10e-6
    assert two_rows("tlc5923").ghosting == pytest.approx(100e-12 * 2 / full)
    assert two_rows("tlc5924", v_up=0).ghosting == pytest.approx(100e-12 * 2 / full)
    reached = 5 * (1 - math.exp(-0.3))
    assert two_rows("tlc5924", dark=80 + 7 * 22 + 300).ghosting == pytest.approx(100e-12 * (2 - reached) / full)
    assert two_rows("tlc5924").ghosting == 0


def test_each_capacitance_lights_its_own_ghosts():
    (period,) = two_rows("tlc5923", scan=Scan(2, row_capacitance=1.6e-9)).pictures
    assert period.brightness[:, 0, [0, 15]].ravel() == pytest.approx([1, 0.002, 0.001, 1])


def test_a_floating_row_pin_is_an_error():
    script = Script("tlc5926", scan=Scan(2)).set(ROW=[1, 0]).picture(1).set(ROW=[X, 0])
    assert found(script.result()) == {("unknown-level", "error")}


def test_a_row_may_change_after_the_last_count_and_before_blank():
    script = Script("tlc5941", scan=Scan(2)).set(ROW=[1, 0]).ready().picture(2)
    for row in ([0, 1], [1, 0]) * 3:
        script.set(BLANK=0).pulse("GSCLK", 8).set(ROW=row).set(BLANK=1)
    result = script.result()
    assert (found(result), result.periods) == (set(), 3)
    assert result.pictures[0].on_time[:, 0, 0].tolist() == [150_000, 150_000]


def test_a_trace_that_ends_in_a_lit_row_is_not_uneven():
    script = Script("tlc5926", scan=Scan(rows=2)).set(ROW=[1, 0]).picture(LEFT).light(20_000).wait(1000)
    script.set(ROW=[0, 1]).picture(RIGHT).set(5000, OE=0)
    board = Scoreboard(script.circuit, depth=1)
    board.expect(LEFT + RIGHT)
    assert found(script.result(scoreboard=board)) == set()


@pytest.mark.parametrize("chip", ["tlc5923", "tlc5926"])
def test_the_earlier_a_row_changes_the_worse_the_ghost(chip):
    def ghosting(early):
        script = Script(chip, scan=Scan(2)).set(ROW=[1, 0]).ready()
        for pattern, following in [(LEFT, [0, 1]), (RIGHT, [1, 0])] * 3:
            script.picture(pattern).set(0, **{script.pins.blank: 0})
            steps = sorted([(10_000, script.pins.blank, 1), (10_000 - early, "ROW", following)])
            script.wait(steps[0][0]).set(steps[1][0] - steps[0][0], **{steps[0][1]: steps[0][2]})
            script.set(1000, **{steps[1][1]: steps[1][2]})
        return script.result().ghosting

    cured, in_the_tail, lit, long_lit = map(ghosting, (-1000, -10, 300, 2000))
    assert cured < in_the_tail < lit < long_lit
    assert long_lit == pytest.approx(0.22, rel=0.1)  # 2 µs of 10, and the turn-off delay


def test_two_rows_that_are_on_together_share_the_ghost_of_a_column():
    def ghost(rows):
        script = Script("tlc5923", scan=Scan(rows=3)).set(ROW=[1, 0, 0]).ready().picture(LEFT).light(10_000).wait(2000)
        period = script.set(ROW=rows).picture(RIGHT).light(10_000).result().pictures[0]
        return period.brightness[1:, 0, 0].tolist()

    (alone, _), together = ghost([0, 1, 0]), ghost([0, 1, 1])
    assert alone > 0 and together == pytest.approx([alone / 2] * 2)


@pytest.mark.parametrize(("first_row", "findings"), [([0] * 16, set()), (RIGHT, {("frame-mismatch", "error")})])
def test_the_first_frame_may_begin_at_any_row_after_darkness(first_row, findings):
    script = Script("tlc5926", scan=Scan(rows=2))
    for row, pattern in enumerate([first_row, RIGHT, LEFT, RIGHT, LEFT, RIGHT]):
        script.set(ROW=[1 - row % 2, row % 2]).picture(pattern).light(20_000).wait(1000)
    board = Scoreboard(script.circuit, depth=1)
    board.expect(LEFT + RIGHT)
    result = script.result(scoreboard=board)
    assert (found(result), result.frames_matched) == (findings, 1)
