"""Dot correction and gain, as the chips' registers hold them."""

import numpy as np
import pytest

from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.parts import TLC5916, TLC5923, TLC5926, TLC5941

from .board import Board, complaints, random_frames

pytestmark = pytest.mark.parametrize("part", [TLC5916, TLC5923, TLC5926, TLC5941], ids=lambda part: part.name)

TRIM_REGISTERS = ("dot_correction", "config")


def random_table(settings, seed):
    """Bright enough for the chips' least current; on the TLC5926 the two lowest bits choose the range."""
    table = np.random.default_rng(seed).integers(0, settings.part.full_trim + 1, (settings.chains, settings.trims))
    return table | 1 if settings.part.trim_per_chip else table


def tables_written(result):
    return [latch.values for latch in result.latches if latch.register in TRIM_REGISTERS]


async def write(board, chain, index, value, last):
    port, per_chip = board.core.trim, board.settings.part.trim_per_chip
    place = {"chip": index} if per_chip else {"chip": index // 16, "channel": index % 16}
    for name, level in {"valid": 1, "chain": chain, "value": value, "last": last, **place}.items():
        board.set(getattr(port, name), level)
    await board.wait()
    board.set(port.valid, 0)


def test_starts_with_its_table(part):
    table = random_table(CoreSettings(part=part, chips=3, chains=2), 0)
    table[1] = 37  # this chain needs no ROM
    settings = CoreSettings(part=part, chips=3, chains=2, depth=2, trim=tuple(table.ravel().tolist()))
    result = Board(settings, lambda board: board.show(random_frames(settings, 1))).judge()
    assert complaints(result) == []
    np.testing.assert_array_equal(tables_written(result), [table])


@pytest.mark.full_except("tlc5923", "tlc5926")
def test_changes_while_running_and_survives_a_reset(part):
    settings = CoreSettings(part=part, chips=3, chains=3, depth=2, live_trim=True, clock_hz=12e6)
    table = random_table(settings, 1)

    async def script(board):
        await board.show(random_frames(settings, 1))
        for (chain, index), value in np.ndenumerate(table):
            await write(board, chain, index, value, last=False)
        await write(board, 3, 0, 0, last=False)  # no such chain
        await board.periods(1)
        assert not board.get(board.core.trim.busy)
        await write(board, 0, settings.trims, 0, last=True)  # no such chip
        asked = board.now
        assert board.get(board.core.trim.busy)
        await board.until(board.core.trim.busy, 0)
        assert board.now - asked <= board.performance.trim_time
        await board.periods(2)
        await board.reset()
        await board.show(random_frames(settings, 1))

    result = Board(settings, script).judge(scoreboard=False)
    assert complaints(result) == []
    np.testing.assert_array_equal(tables_written(result), [np.full_like(table, part.full_trim), table, table])


@pytest.mark.full_except("tlc5923", "tlc5926")
def test_writing_without_a_pause_keeps_the_picture_and_ends_on_the_last_value(part):
    settings = CoreSettings(part=part, depth=2, live_trim=True, clock_hz=12e6)

    async def script(board):
        await board.show(random_frames(settings, 1))
        board.began = board.now
        for count in range(3 * board.performance.trim_time):
            await write(board, 0, 0, count % 32 * 2 + 1, last=True)
        board.ended = board.now
        await write(board, 0, 0, 41, last=True)
        await board.until(board.core.trim.busy, 0)

    board = Board(settings, script)
    result = board.judge(scoreboard=False)
    assert complaints(result) == []
    assert tables_written(result)[-1][0, 0] == 41
    assert ((board.strobes("sync") > board.began) & (board.strobes("sync") < board.ended)).sum() >= 3


def test_a_write_that_races_the_sending_is_not_lost(part):
    """At 1 MHz the last channel is read within cycles of the request."""
    settings = CoreSettings(part=part, depth=1, live_trim=True, clock_hz=1e6)
    held = {}

    async def script(board):
        await board.wait(board.performance.startup)
        for delay in range(10):
            await write(board, 0, settings.trims - 1, 63, last=True)
            await board.wait(delay)
            await write(board, 0, settings.trims - 1, 2 * delay + 1, last=True)
            await board.until(board.core.trim.busy, 0)
            held[board.now] = 2 * delay + 1

    board = Board(settings, script)
    latches = [latch for latch in board.judge(scoreboard=False).latches if latch.register in TRIM_REGISTERS]
    for now, value in held.items():
        assert [latch for latch in latches if latch.time < now * board.cycle][-1].values[0, -1] == value
