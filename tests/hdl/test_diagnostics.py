"""Faults are injected into the models, and the core must find them through the pins alone."""

from dataclasses import replace
from itertools import takewhile

import numpy as np
import pytest

from tlctwin.hdl.faults import FaultCode
from tlctwin.hdl.performance import performance
from tlctwin.hdl.protocols import protocol_for
from tlctwin.hdl.settings import CoreSettings
from tlctwin.hdl.waveform import Control, length
from tlctwin.models.circuit import Fault
from tlctwin.models.parts import PARTS, TLC5916, TLC5917, TLC5923, TLC5924, TLC5926, TLC5927, TLC5940, TLC5941
from tlctwin.tb.core.fault_report import EVERY_ROW
from tlctwin.tb.core.harness import simulate
from tlctwin.tb.core.scenario import Diagnose, Inject, Scenario, Send, Trim, Wait

from .board import Board, circuit_for, complaints, random_frames

every_family = pytest.mark.parametrize("part", [TLC5923, TLC5926, TLC5941], ids=lambda part: part.name)

OPEN = {
    TLC5916: FaultCode.OPEN_OR_HOT,
    TLC5917: FaultCode.OPEN_SHORT_OR_HOT,
    TLC5923: FaultCode.OPEN,
    TLC5924: FaultCode.OPEN,
    TLC5926: FaultCode.OPEN_OR_HOT,
    TLC5927: FaultCode.OPEN_SHORT_OR_HOT,
    TLC5940: FaultCode.OPEN,
    TLC5941: FaultCode.OPEN,
}


def diagnose(settings, steps, **board):
    """Each run's reports, as (kind, chain, chip, channel), and the models' result."""
    outcome = simulate(Scenario(circuit=circuit_for(settings, **board), settings=settings, steps=steps))
    assert outcome.hang is None
    assert all(report.row == EVERY_ROW for diagnosis in outcome.diagnoses for report in diagnosis.faults)
    return [{report[:4] for report in diagnosis.faults} for diagnosis in outcome.diagnoses], outcome.result


@pytest.mark.parametrize("part", PARTS.values(), ids=PARTS)
@pytest.mark.full_except("tlc5917", "tlc5923")
def test_locates_every_fault_that_the_chip_can_sense_and_restores_the_picture(part):
    settings = CoreSettings(part=part, chips=3, chains=3, depth=3, diagnostics=True, live_trim=True)
    first, second = random_frames(settings, 2)
    opens = [(0, 0, 0), (0, 2, part.outputs - 1), (1, 1, 6), (2, 1, 6), (2, 1, 7)]
    steps = [
        *(Send(first), Diagnose()),
        *(Inject(Fault("open", chain=chain, chip=chip, channel=channel)) for chain, chip, channel in opens),
        *(Diagnose(), Trim(61)),
        Inject(Fault("short", chain=1, chip=2, channel=3)),
        *(Inject(Fault("hot", chain=chain, chip=chip)) for chain, chip in [(1, 0), (2, 2)]),
        *(Diagnose(), Send(second)),
    ]
    (healthy, some_open, everything), result = diagnose(settings, steps)
    assert complaints(result) == []
    assert result.frames_matched == result.frames_expected
    assert healthy == set()
    assert some_open == {(OPEN[part], *place) for place in opens}
    hot = {(FaultCode.HOT, 1, 0, 0), (FaultCode.HOT, 2, 2, 0)}
    if part in (TLC5923, TLC5924):
        hot = {(FaultCode.HOT_SOMEWHERE, 0, 0, 0)}
    short = {(FaultCode.OPEN_SHORT_OR_HOT, 1, 2, 3)} if part in (TLC5917, TLC5927) else set()
    assert everything == some_open | hot | short


@every_family
@pytest.mark.parametrize("megahertz", [1, 200])
@pytest.mark.full_except("200-tlc5941")
def test_reads_back_at_any_clock_and_the_worst_corner_with_no_picture(part, megahertz):
    settings = CoreSettings(part=part, depth=2, clock_hz=megahertz * 1e6, corner="worst", diagnostics=True)
    faults = tuple(Fault("open", channel=channel) for channel in (0, 15))
    (found,), result = diagnose(settings, [Diagnose(), Send(random_frames(settings, 1)[0])], faults=faults)
    assert complaints(result) == []
    assert found == {(OPEN[part], 0, 0, channel) for channel in (0, 15)}


@pytest.mark.parametrize(("part", "all_but_one"), [(TLC5916, 7), (TLC5926, 15)])
def test_a_chip_that_shuts_down_is_called_hot_only_when_all_its_channels_fail(part, all_but_one):
    settings = CoreSettings(part=part, chips=2, depth=1, diagnostics=True)
    faults = (Fault("hot", chip=0), *(Fault("hot", chip=1, channel=channel) for channel in range(all_but_one)))
    (found,), _ = diagnose(settings, [Diagnose()], faults=faults)
    assert found == {(FaultCode.HOT, 0, 0, 0)} | {(FaultCode.OPEN_OR_HOT, 0, 1, n) for n in range(all_but_one)}


@every_family
@pytest.mark.full_except("tlc5926")
def test_a_broken_chain_gets_one_report_and_the_others_are_still_read(part):
    settings = CoreSettings(part=part, chips=2, chains=3, rows=2, depth=1, diagnostics=True)
    faults = (
        Fault("broken-chain", chain=0, chip=1),
        Fault("open", chain=1, chip=1, channel=4),
        Fault("broken-chain", chain=2, chip=0),
        Fault("open", chain=2, chip=1, channel=5),
    )
    (found,), result = diagnose(settings, [Send(random_frames(settings, 1)[0]), Diagnose(), Wait(2)], faults=faults)
    assert complaints(result) == []
    broken = {(FaultCode.BROKEN_CHAIN, chain, 0, 0) for chain in (0, 2)}
    assert found == broken | {(OPEN[part], 1, 1, 4)}


@pytest.mark.parametrize(("part", "fitted"), [(TLC5916, 3), (TLC5923, 1), (TLC5926, 5), (TLC5941, 1), (TLC5941, 3)])
@pytest.mark.full_except("part1", "part2")
def test_counts_the_chips_that_are_there(part, fitted):
    settings = CoreSettings(part=part, chips=2, depth=1, diagnostics=True)
    (found,), _ = diagnose(settings, [Diagnose()], chips=fitted)
    assert found == {(FaultCode.WRONG_COUNT, 0, fitted, 0)}


def test_names_the_row_of_a_fault():
    """The models' faults take a whole column, so a bare shift register stands in: on row r, OUTr is open."""
    settings = CoreSettings(part=TLC5923, rows=3, row_encoding="binary", depth=1, diagnostics=True)
    found = []

    async def script(board):
        core, port = board.core, board.core.diagnostics
        register = clock = 0
        board.set(core.xerr, 1)
        board.set(port.start, 1)
        for _ in range(board.performance.diagnostics_time):
            await board.wait()
            board.set(port.start, 0)
            if board.get(core.xlat):
                register = 0 if board.get(core.blank) else 1 << board.get(core.row)
            elif board.get(core.sclk) > clock:
                register = (register << 1 | board.get(core.sin)) & 0xFFFF
            clock = board.get(core.sclk)
            board.set(core.sout, register >> 15)
            if board.get(port.valid):
                found.append((board.get(port.kind), board.get(port.row), board.get(port.channel)))

    Board(settings, script)
    assert found == [(FaultCode.OPEN, row, row) for row in range(3)]


@every_family
@pytest.mark.full_except("tlc5923", "tlc5926")
def test_a_reset_cancels_a_run_legally_and_the_next_run_works(part):
    """The chain's output is held high, as by a pull-up on a cut wire."""
    settings = CoreSettings(part=part, depth=1, clock_hz=4e6, diagnostics=True)

    async def watch(board, clocks):
        port, events = board.core.diagnostics, []
        for _ in range(clocks):
            events += [FaultCode(board.get(port.kind))] * board.get(port.valid) + ["done"] * board.get(port.done)
            await board.wait()
        return events

    async def start(board):
        board.set(board.core.diagnostics.start, 1)
        await board.wait()
        board.set(board.core.diagnostics.start, 0)
        assert board.get(board.core.diagnostics.busy)

    async def script(board):
        board.set(getattr(board.core, part.pins.data_out.lower()), 1)
        if hasattr(board.core, "xerr"):
            board.set(board.core.xerr, 1)
        time = board.performance.diagnostics_time
        await start(board)
        assert await watch(board, time) == [FaultCode.BROKEN_CHAIN, "done"]
        await start(board)
        await board.wait(40)
        await board.reset()
        assert not board.get(board.core.diagnostics.busy)
        await start(board)  # while the cancelled waveform still plays
        assert await watch(board, 2 * time) == [FaultCode.BROKEN_CHAIN, "done"]

    assert complaints(Board(settings, script).judge(scoreboard=False)) == []


@pytest.mark.parametrize(("megahertz", "chains"), [(1, 1), (50, 3)])
@pytest.mark.full_except("1-1")
def test_a_tlc5941_that_missed_its_dot_correction_is_named(megahertz, chains):
    """While a wire is broken, the chips beyond it get zeros. So only the one set bit of chip 1 goes missing."""
    table = np.random.default_rng(0).integers(0, 64, (chains, 48))
    table[-1, 16:] = 0
    table[-1, 16] = 1
    settings = CoreSettings(
        part=TLC5941, chips=3, chains=chains, depth=1, clock_hz=megahertz * 1e6, diagnostics=True, live_trim=True
    )
    written = 1 + performance(settings).startup * round(1e6 / megahertz)
    settings = replace(settings, trim=tuple(table.ravel().tolist()))
    steps = [Wait(until=written), Diagnose(), Trim(table), Diagnose()]
    found, _ = diagnose(settings, steps, faults=(Fault("broken-chain", chain=chains - 1, end=written),))
    assert found == [{(FaultCode.WRONG_TRIM, chains - 1, 1, 0)}, set()]


def test_xerr_gets_time_to_rise_before_the_heat_test():
    """Its flag may fall 60 + 15 × 30 + 1000 ns after BLANK, and the pull-up then gets 10 µs."""
    probe = protocol_for(CoreSettings(part=TLC5923, diagnostics=True)).probe()
    dark = takewhile(lambda phase: Control.SAMPLE_ERROR not in phase.control, probe)
    assert length(list(dark)) * 20 >= 1510 + 10_000
