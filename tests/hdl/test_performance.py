"""The figures against sums done apart from the protocols. test_core.py holds them against simulation."""

from itertools import product

import pytest

from tlctwin.hdl.performance import performance
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.parts import PARTS, TLC5923, TLC5926, TLC5941
from tlctwin.models.parts.units import ns


def test_16_tlc5941_at_50_mhz():
    speed = performance(CoreSettings(part=TLC5941, chips=16))
    assert (speed.shift_hz, speed.step, speed.frame_periods) == (25e6, 40 * ns, 1)
    assert 0.999 < speed.refresh_hz / (25e6 / 4096) < 1
    assert speed.duty == pytest.approx((4095 * 40 - 50) / (speed.period * 20))


def test_a_long_tlc5941_chain_can_have_the_top_refresh_or_the_top_frame_rate():
    chain = {"part": TLC5941, "chips": 48}
    assert performance(CoreSettings(**chain)).frame_periods == 3
    assert performance(CoreSettings(**chain)).refresh_hz > 0.999 * 25e6 / 4096
    assert performance(CoreSettings(**chain, repeat_cycles=False)).frame_hz > 0.999 * 25e6 / (48 * 192)


def test_the_planes_of_a_tlc5923():
    speed = performance(CoreSettings(part=TLC5923, chips=4, min_duty=0))
    assert speed.step == 40 * ns  # 2 cycles; a plane shifts in 128, and a latch takes 2
    assert 0.99 < speed.refresh_hz / (50e6 / (256 + 7 * 128 + 8 * 2)) <= 1


def test_a_tlc5926_pulse_makes_up_for_the_slow_turn_on():
    assert performance(CoreSettings(part=TLC5926, clock_hz=200e6)).step == (1005 - 235) * ns


@pytest.mark.parametrize("part", PARTS.values(), ids=PARTS)
def test_keeps_the_least_duty(part):
    for depth, chips, rows, duty in product([1, 4, 12], [1, 100], [1, 4], [0.5, 0.99]):
        speed = performance(CoreSettings(part=part, depth=depth, chips=chips, rows=rows, min_duty=duty))
        assert duty <= speed.duty * rows < 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"part": TLC5941}, "4096 periods of GSCLK"),
        ({"part": TLC5941, "depth": 1}, "least duty of 80%"),
        ({"part": TLC5941, "chips": 48, "rows": 2}, "Shifting 9216 bits"),
        ({"part": TLC5926}, "shortest accurate pulse"),
        ({"part": TLC5923, "chips": 48}, "least duty of 80%"),
        ({"part": TLC5923, "chips": 48, "min_duty": 0}, "Shifting the 768 bits"),
    ],
)
def test_says_what_limits_the_refresh(options, words):
    assert words in performance(CoreSettings(**options)).limit
