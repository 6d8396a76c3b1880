"""The core, judged at its pins by the models."""

import numpy as np
import pytest

from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.parts import PARTS, TLC5916, TLC5923, TLC5924, TLC5926, TLC5927, TLC5940, TLC5941
from tlctwin.models.parts.units import ns
from tlctwin.models.trace import ROW

from .board import Board, complaints, random_frames

every_part = pytest.mark.parametrize("part", PARTS.values(), ids=PARTS)
every_family = pytest.mark.parametrize("part", [TLC5923, TLC5926, TLC5941], ids=lambda part: part.name)


def showing(settings, frames=None):
    frames = random_frames(settings, 3) if frames is None else frames
    return Board(settings, lambda board: board.show(frames))


def assert_right(board, **options):
    result = board.judge(**options)
    assert complaints(result) == []
    assert result.frames_matched == len(board.expected) > 0
    return result


def assert_on_schedule(board):
    speed = board.performance
    assert set(np.diff(board.strobes("sync"))) == {speed.period}
    assert np.diff(board.strobes("shown"))[-1] == speed.period * speed.frame_periods
    assert board.strobes("shown")[0] <= speed.startup


@every_part
@pytest.mark.parametrize("megahertz", [1, 12, 33.3, 60, 101, 200])
@pytest.mark.full_except("tlc5916", "tlc5923", "tlc5941")
def test_is_legal_at_any_clock(part, megahertz):
    board = showing(CoreSettings(part=part, chips=2, depth=3, clock_hz=megahertz * 1e6))
    assert_right(board)
    assert_on_schedule(board)


@every_family
@pytest.mark.parametrize(("megahertz", "skew"), [(50, 2 * ns), (200, 2 * ns), (100, 45 * ns)])
@pytest.mark.full_except("50-2000", "tlc5926")
def test_is_legal_with_any_pin_early_or_late_by_the_skew_margin(part, megahertz, skew):
    board = showing(CoreSettings(part=part, depth=2, rows=2, dead_time=0, clock_hz=megahertz * 1e6, skew=skew))
    pins = {*part.pins.inputs, ROW}
    for pin in pins:
        for late in ({pin}, pins - {pin}):
            assert complaints(board.judge(scoreboard=False, late=late)) == [], late


def test_60_mhz_with_no_skew_runs_gsclk_at_30_mhz_and_sclk_within_the_cascade_margin():
    result = assert_right(showing(CoreSettings(part=TLC5941, chips=2, depth=6, clock_hz=60e6, skew=0)))
    tightest = {margin.rule: margin.tightest for margin in result.margins}
    assert (tightest["f_gsclk"], tightest["f_sclk"]) == (2 * 16_667, 3 * 16_667)


@pytest.mark.parametrize(("vcc", "period"), [(5, 55), (5.5, 45)])
def test_a_tlc5926_shifts_faster_only_at_5_5_volts(vcc, period):
    result = assert_right(showing(CoreSettings(part=TLC5926, chips=2, depth=2, vcc=vcc, clock_hz=200e6)))
    assert {margin.rule: margin.tightest for margin in result.margins}["f_clk"] == period * ns


def test_a_tlc5916_gets_the_strictest_figures_of_its_datasheet():
    """25 MHz is its absolute maximum, and above 60 mA a pulse on OE needs 700 ns."""
    result = assert_right(showing(CoreSettings(part=TLC5916, depth=2, clock_hz=200e6, skew=0, min_duty=0)))
    tightest = {margin.rule: margin.tightest for margin in result.margins}
    assert (tightest["f_clk"], tightest["tw_oe"]) == (40 * ns, 700 * ns)


def test_dcprg_is_high_from_power_on_and_through_a_reset():
    settings = CoreSettings(part=TLC5940, depth=2, trim=9)

    async def script(board):
        await board.reset(5)
        await board.show(random_frames(settings, 1))

    board = Board(settings, script)
    assert_right(board)
    assert board.levels("dcprg").all()


@pytest.mark.parametrize(
    ("part", "megahertz", "depth", "corner"),
    [(TLC5923, 12, depth, "typical") for depth in range(1, 13)]
    + [(TLC5926, 3, depth, "typical") for depth in range(1, 9)]
    + [(TLC5927, 1, 9, "worst"), (TLC5926, 50, 5, "worst"), (TLC5924, 200, 6, "typical")]
    + [(TLC5916, 3, 8, "typical"), (TLC5916, 50, 5, "worst")]
    + [(TLC5941, 12, depth, "typical") for depth in (1, 2, 5, 9, 12)],
    ids=lambda value: getattr(value, "name", value),
)
def test_light_rises_with_every_level_and_keeps_within_a_step(part, megahertz, depth, corner):
    """The levels on either side of each carry are where binary-coded modulation goes wrong first."""
    settings = CoreSettings(part=part, chains=2, depth=depth, clock_hz=megahertz * 1e6, corner=corner, min_duty=0)
    levels = np.unique([[(1 << bit) - 1, min(1 << bit, (1 << depth) - 1)] for bit in range(depth + 1)])
    board = showing(settings, [np.resize(levels, settings.leds)])
    light = assert_right(board).pictures[0].on_time.ravel()[: len(levels)]
    step = board.performance.step * board.cycle * settings.clock_hz / 1e12
    assert (np.diff(light) > 0).all()
    assert np.abs(light - levels * step).max() <= step


@every_family
def test_stays_dark_until_a_frame_is_whole(part):
    settings = CoreSettings(part=part, depth=2)

    async def script(board):
        await board.send([3] * 15, last=False)
        await board.wait(board.performance.startup)

    result = Board(settings, script).judge(scoreboard=False)
    assert complaints(result) == (["never-lit: No picture was ever latched."] if part is TLC5923 else [])
    assert not result.on_time.any()


@every_family
def test_keeps_the_last_frame_while_the_input_stalls(part):
    settings = CoreSettings(part=part, depth=2)

    async def script(board):
        await board.show(random_frames(settings, 3), stalls=(0, 1, 0, 0, 2 * board.performance.period, 3, 0))
        await board.periods(3)

    board = Board(settings, script)
    assert assert_right(board).periods > 12
    assert len(board.strobes("shown")) == 3
    assert set(np.diff(board.strobes("sync"))) == {board.performance.period}


@every_family
def test_drops_short_and_long_frames(part):
    settings = CoreSettings(part=part, chains=2, rows=2, depth=2)
    lengths = [1, 16, 32, 63, 65, 128]

    async def script(board):
        for length, frame in zip(lengths, random_frames(settings, len(lengths)), strict=True):
            await board.send([1] * length)
            board.expected.append(frame)
            await board.send(frame)
        await board.periods(3)

    board = Board(settings, script)
    assert_right(board)
    assert len(board.strobes("dropped")) == len(lengths)


@every_family
@pytest.mark.parametrize("rows", [1, 2])
@pytest.mark.full_except("1-")
def test_recovers_from_a_reset_at_any_moment(part, rows):
    settings = CoreSettings(part=part, rows=rows, depth=2, clock_hz=12e6)
    frames = random_frames(settings, 9)

    async def script(board):
        for turn, frame in enumerate(frames):
            await board.show([frame])
            await board.wait(turn * board.performance.period // len(frames))
            await board.send([3] * 7, last=False)
            await board.reset(1 + turn % 2 * 300)
            await board.wait(turn * 23)  # into the writing of the chips
            await board.reset()

    assert_right(Board(settings, script))


@every_family
def test_a_reset_darkens_the_display_within_two_periods_and_parks_the_pins(part):
    settings = CoreSettings(part=part, depth=8, clock_hz=2e6)

    async def script(board):
        await board.show(random_frames(settings, 1))
        await board.reset(2 * board.performance.period + 200)

    board = Board(settings, script)
    assert_right(board)
    for pin in part.pins.inputs:
        assert (board.levels(pin.lower())[:, -180:] == (pin == part.pins.blank)).all(), pin


@every_family
def test_nothing_moves_while_the_reset_is_held_from_power_on(part):
    board = Board(CoreSettings(part=part), lambda board: board.reset(100))
    for pin in part.pins.inputs:
        assert (board.levels(pin.lower()) == (pin == part.pins.blank)).all(), pin


def test_a_reset_writes_the_chips_afresh():
    settings = CoreSettings(part=TLC5923, depth=1)

    async def script(board):
        await board.show(random_frames(settings, 1))
        await board.reset()
        await board.wait(board.performance.startup)

    latches = Board(settings, script).judge().latches
    assert [latch.register for latch in latches].count("dot_correction") == 2


@pytest.mark.parametrize("clocks", [1, 2, 3, 12])
def test_a_reloaded_fpga_brings_a_tlc5926_back_from_a_switch_or_special_mode(clocks):
    """The chips keep their power while the recording is cut, that many clocks after OE's first pulse."""
    board = showing(CoreSettings(part=TLC5926, depth=1, trim=0x7F), [[1, 0] * 8])
    pulse_end = np.flatnonzero(np.diff(board.levels("oe")[0]))[1]
    falls = np.flatnonzero(np.diff(board.levels("clk")[0].astype(int)) < 0) + 1
    board.samples = board.samples[: falls[falls > pulse_end][clocks]] + board.samples
    latches = {latch.register: latch.values.tolist() for latch in board.judge(scoreboard=False).latches}
    assert latches == {"config": [[0x7F]], "on_off": [[1, 0] * 8]}


@pytest.mark.parametrize("megahertz", [1, 2, 2.5, 3, 4])
@pytest.mark.parametrize("part", [TLC5916, TLC5926], ids=lambda part: part.name)
@pytest.mark.full_except("tlc5916")
def test_the_shortest_pulse_never_switches_the_mode(part, megahertz):
    """At these clocks the least pulse on OE spans about one rise of CLK."""
    result = assert_right(showing(CoreSettings(part=part, depth=8, clock_hz=megahertz * 1e6, min_duty=0)))
    assert [finding.count for finding in result.findings if finding.rule == "mode-switch"] == [2]  # for the gain


@every_part
@pytest.mark.parametrize(("rows", "encoding", "active_low"), [(3, "one-hot", True), (5, "binary", False)])
@pytest.mark.full_except("True-tlc5923", "True-tlc5941", "False-tlc5926")
def test_scans_rows(part, rows, encoding, active_low):
    settings = CoreSettings(
        part=part, chains=2, depth=2, rows=rows, row_encoding=encoding, row_active_low=active_low, corner="worst"
    )
    board = showing(settings)
    assert_right(board)
    assert_on_schedule(board)


def test_the_dead_time_starts_when_the_last_output_is_off_and_the_row_changes_in_its_middle():
    board = showing(CoreSettings(part=TLC5924, depth=1, rows=2, dead_time=2000 * ns))
    blank, changes = board.levels("blank")[0], np.flatnonzero(np.diff(board.levels("row")[0]))
    edges = np.flatnonzero(np.diff(blank))
    assert len(changes) > 4
    for change in changes[:-1]:
        assert blank[change]
        assert (change - edges[edges < change][-1]) * 20 >= 80 + 15 * 30 + 1000
        assert (edges[edges > change][0] - change) * 20 >= 1000


@pytest.mark.parametrize(("depth", "repeat", "periods"), [(7, True, 2), (6, True, 3), (4, True, 12), (4, False, 1)])
def test_a_tlc5941_repeats_its_cycle_while_a_frame_shifts(depth, repeat, periods):
    board = showing(CoreSettings(part=TLC5941, depth=depth, repeat_cycles=repeat, min_duty=0))
    assert board.performance.frame_periods == periods  # 193 clocks of 2 cycles, against 2**depth of 2 and a gap of 3
    assert_right(board)
    assert_on_schedule(board)


@pytest.mark.parametrize("chains", [7, 8, 9])
def test_the_input_limits_the_frame_rate_of_many_short_chains(chains):
    board = showing(CoreSettings(part=TLC5923, chains=chains, depth=1))
    assert board.performance.frame_periods > 1
    assert_right(board)
    assert_on_schedule(board)


@every_family
@pytest.mark.parametrize(("chains", "rows"), [(1, 1), (3, 3)])
def test_sends_each_level_to_the_led_that_the_order_names(part, chains, rows):
    leds = np.random.default_rng(1).permutation(16 * chains * rows)[3:].tolist()  # three LEDs stay dark
    settings = CoreSettings(part=part, chains=chains, rows=rows, depth=2, led_order=(None, *leds, None))

    async def script(board):
        for frame in random_frames(settings, 3):
            board.expected.append(np.where(np.isin(np.arange(len(frame)), leds), frame, 0))
            await board.send([3, *frame[leds], 3])
        await board.periods(3 * board.performance.frame_periods)

    assert_right(Board(settings, script))


@pytest.mark.parametrize("part", [TLC5923, TLC5926, TLC5941], ids=lambda part: part.name)
def test_every_pulse_is_wider_than_its_limit_by_the_skew(part):
    settings = CoreSettings(part=part, depth=2, min_duty=0)

    async def script(board):
        await board.show(random_frames(settings, 2))

    widths = [margin for margin in Board(settings, script).judge().margins if margin.rule.startswith("tw")]
    assert len(widths) >= 3
    assert [margin for margin in widths if margin.tightest < margin.limit + settings.skew] == []
