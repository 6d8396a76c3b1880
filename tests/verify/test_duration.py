"""When a run with no --time ends."""

import numpy as np
import pytest

from tlctwin.models.parts import TLC5941
from tlctwin.models.result import Latch
from tlctwin.models.trace import Trace, Wave
from tlctwin.tb.rtl.duration import Duration
from tlctwin.tb.rtl.hints import Activity

US, MS = 10**6, 10**9


def end_of_run(half_period, frame=None, brief=False):
    """At 50 MHz, with a shift clock that never stops, and a latch after each `frame` of time."""
    duration, now = Duration(20_000, brief=brief), 0
    activity = Activity(TLC5941.pins, duration)
    while (until := duration.next_stop(now)) is not None:
        edges = range(-(-now // half_period), -(-until // half_period))
        activity.feed(Trace({"SCLK": [Wave.of([(n * half_period, n % 2) for n in edges])]}, until))
        if frame and until // frame > now // frame:
            duration.latched(Latch(until // frame * frame, "grayscale", np.zeros((1, 16))))
        now = until
    return now / MS


def test_a_slow_first_frame_is_waited_for():
    assert end_of_run(88 * US, frame=34 * MS) == 34 + 25
    assert end_of_run(88 * US, frame=34 * MS, brief=True) == 34


@pytest.mark.parametrize(("half_period", "end"), [(1 * US, 8 + 25), (1 * MS, 100)])
def test_a_clock_with_no_latch_is_not_followed_for_ever(half_period, end):
    assert end_of_run(half_period) == pytest.approx(end, abs=0.2)
