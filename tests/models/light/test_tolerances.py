"""How far the light may be from a frame's. Each case is at its limit, or a picosecond past it."""

import numpy as np
import pytest

from tlctwin.models.board.loads import CHARGE_SET, ON_TIME
from tlctwin.models.light.comparison import ExpectedFrame, shown_levels, unevenness, wrong_leds
from tlctwin.models.light.integrator import PeriodTotals

PLANES = [1000, 2000, 4000]


def period(on_time, current=0.02, planes=(PLANES,), **others):
    """One LED a row."""
    light = np.zeros((len(planes), 5, 1, 1))
    light[:, ON_TIME], light[:, CHARGE_SET] = on_time, on_time * current
    return PeriodTotals(0, 10_000, light, planes=dict(enumerate(planes)), **others)


def shows(totals, level, slack=0, current=None):
    return not wrong_leds(totals, ExpectedFrame(np.full((1, 1, 1), level), current), slack).any()


@pytest.mark.parametrize(
    ("level", "slack", "lag", "shortest", "longest"),
    [
        (3, 0, 0, 2750, 3250),  # a quarter of a step
        (7, 0, 0, 6750, 7250),
        (3, 1, 0, 1750, 4250),
        (3.5, 0, 0, 2750, 4250),  # a dithered level is either neighbour
        (3, 0, 100, 2650, 3250),  # an output that turns on at a latch is late
        (3, 0, 900, 2250, 3250),  # but never by more than half a step
    ],
)
def test_the_on_time_of_a_level(level, slack, lag, shortest, longest):
    on_times = shortest - 1, shortest, longest, longest + 1
    assert [shows(period(on_time, lag=lag), level, slack) for on_time in on_times] == [False, True, True, False]


def test_black_may_glow_for_a_quarter_of_a_step():
    assert [shows(period(on_time), 0) for on_time in (0, 250, 251)] == [True, True, False]


def test_a_level_that_the_planes_cannot_hold_never_shows():
    assert not shows(period(7000), 8)


@pytest.mark.parametrize(("error", "right"), [(0.99e-6, True), (-0.99e-6, True), (1.01e-6, False), (-1.01e-6, False)])
def test_the_current_may_differ_only_by_rounding(error, right):
    assert shows(period(3000, current=0.02 * (1 + error)), 3, current=np.array([[0.02]])) == right


@pytest.mark.parametrize(("top", "even"), [(7500, True), (7501, False)])
def test_a_level_may_be_one_step_off_the_line(top, even):
    """With planes of 1000, 2000 and 7500 a step is 1500, and level 3 has 3000 where the line has 4500."""
    assert (unevenness(period(0, planes=([1000, 2000, top],))) is None) == even


@pytest.mark.parametrize(("bright", "even"), [(1250, True), (1251, False)])
def test_a_row_may_get_a_quarter_more_light_than_another(bright, even):
    assert (unevenness(period(0, planes=([1000], [bright]))) is None) == even


@pytest.mark.parametrize(
    ("ramp", "even"),
    [
        ([0, 0, 0, 0, 5, 15, 25, 35, 45, 55, 999], True),
        ([0, 10, 20, 30, 50, 60, 70, 80, 90, 90], True),
        ([0, 10, 20, 30, 51, 61, 71, 81, 91, 90], False),
    ],
)
def test_a_pwm_cycle_is_judged_without_its_dark_levels_and_the_one_that_blank_ends(ramp, even):
    assert (unevenness(period(0, ramps={0: np.array(ramp)})) is None) == even


def test_a_level_of_one_picosecond_is_judged_and_three_levels_are_enough():
    what = unevenness(period(0, ramps={0: np.array([0, 0, 1, 9000, 9010, 9999])}))
    assert what == "A level's light is 8.989 ns off the ideal line, where one step is 0.01 ns"


def test_uneven_rows_are_named_the_brighter_first():
    assert unevenness(period(0, planes=([1000], [2000]))) == "A level's step is 2 ns in row 1, and 1 ns in row 0"


def test_a_frame_that_is_expected_cannot_be_changed():
    with pytest.raises(AttributeError):
        ExpectedFrame(np.zeros((1, 1, 1))).current = 1


def test_two_lit_levels_are_too_few_to_be_uneven():
    assert unevenness(period(0, ramps={0: np.array([0] * 6 + [100, 1000, 2000])})) is None


def test_the_level_shown_may_be_a_quarter_of_a_step_too_long_and_is_never_past_the_top():
    assert [shown_levels(period(on_time)).item() for on_time in (3250, 3251, 9000)] == [3, 4, 7]


def test_two_frames_are_equal_only_in_both_levels_and_current():
    kinds = [(0, None), (1, None), (0, np.ones((1, 1))), (0, np.zeros((1, 1)))]
    frames = [ExpectedFrame(np.full((1, 1, 1), level), current) for level, current in kinds]
    assert [[one.equals(other) for other in frames] for one in frames] == np.eye(4, dtype=bool).tolist()
