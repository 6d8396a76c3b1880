"""The limits of a steady refresh, and what is said when it ends."""

import pytest

from ..script import Script, X, finding, found

MS = 1_000_000


def cycles(*periods):
    script = Script("tlc5941").ready().picture(1)
    for period in periods:
        start = script.now
        script.cycle(4).wait(start + period - script.now)
    return script


@pytest.mark.parametrize(("longer", "findings"), [(20 * MS, {("flicker", "warning")}), (20 * MS + 1, set())])
def test_slow_periods_flicker_if_they_differ_by_a_quarter_at_most(longer, findings):
    assert found(cycles(16 * MS, longer).cycle(4).result()) == findings


@pytest.mark.parametrize(("dark", "findings"), [(100_000, set()), (100_001, {("went-dark", "warning")})])
def test_a_fast_display_may_rest_for_100_us(dark, findings):
    assert found(cycles(1000, 1000).cycle(4).wait(dark - 50).result()) == findings


@pytest.mark.parametrize(("blank", "words"), [(1, "high, and did not come back in 1 ms"), (0, "low, and did not")])
def test_a_stop_gives_the_level_of_blank_and_the_usual_period(blank, words):
    what = finding(cycles(3000, 3000).set(BLANK=0).pulse("GSCLK", 4).set(MS, BLANK=blank).result(), "went-dark").what
    assert f"The refresh stopped with BLANK {words}" in what
    assert "no period had taken more than 3000 ns" in what


@pytest.mark.parametrize(("dark", "findings"), [(399_999, set()), (400_000, {("never-lit", "warning")})])
def test_a_late_picture_may_wait_for_its_light_twice_as_long_as_it_took(dark, findings):
    script = Script("tlc5923").ready().shift([1] * 16)
    assert found(script.wait(200_000 - script.now).set(XLAT=1).set(dark - 50, XLAT=0).result()) == findings


@pytest.mark.parametrize(
    ("level", "trim", "warned"), [(0, X, False), (X, 0, False), (1, X, True), (X, 1, True), (0, 1, False)]
)
def test_an_unknown_register_matters_only_to_an_output_that_the_other_lets_shine(level, trim, warned):
    script = Script("tlc5923").set(MODE=1).shift([1] * 105 + [trim] * 7).latch().set(MODE=0)
    script.shift([0] * 15 + [level]).latch().light(1000)
    assert (("lit-before-write", "warning") in found(script.result())) == warned


def test_an_output_that_is_off_is_not_unknown_beside_one_with_no_current():
    script = Script("tlc5923").dot_correction([0] + [1] * 15).shift([0] * 15 + [X]).latch().light(1000)
    assert ("lit-before-write", "warning") not in found(script.result())
