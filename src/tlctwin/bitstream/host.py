"""The host's side of a verification. It runs inside the simulator."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import cocotb
from cocotb.triggers import Timer

from tlctwin.hdl.ports.wire import GREETING
from tlctwin.models.circuit import Circuit
from tlctwin.models.light.scoreboard import Scoreboard
from tlctwin.models.parts.units import us
from tlctwin.models.result import Period, Result
from tlctwin.models.twin import Twin
from tlctwin.tb.core.listener import next_byte
from tlctwin.tb.core.uart import line_levels
from tlctwin.tb.launch.job import heartbeat
from tlctwin.tb.taps.tap import Tap

_LOOK_EVERY = 50 * us


class HostAction(NamedTuple):
    packet: bytes  # to send, before waiting for ...
    frame: int  # ... this frame to show


@dataclass(frozen=True, kw_only=True)
class HostScript:
    """Times are picoseconds."""

    circuit: Circuit
    scoreboard: Scoreboard
    steps: Sequence[HostAction]
    bit_time: int | None  # None without a serial port
    time_out: int  # for a frame to show


class Observed(NamedTuple):
    result: Result
    greeting: bytes  # the first bytes on TX


async def play_host(dut: Any, script: HostScript) -> Observed:
    shown: set[int | None] = set()

    def note(period: Period) -> None:
        shown.add(period.frame)
        if period.frame == script.steps[-1].frame:
            script.scoreboard.ignore(period.end)  # the show may go on

    twin = Twin(script.circuit, start="power-on", scoreboard=script.scoreboard, on_period=note)
    tap, heard = Tap(dut.tlctwin_tap, script.circuit, sinks=[twin.feed]), bytearray()
    if script.bit_time:
        cocotb.start_soon(_listen(dut.tx, script.bit_time, heard))
    await tap.run(until=1)
    for number, (packet, frame) in enumerate(script.steps):
        for sent, byte in enumerate(packet):
            heartbeat(f"frame {frame} to be sent", (number + sent / len(packet)) / len(script.steps))
            await _send(dut.rx, script.bit_time or 0, byte)
            tap.drain()
        deadline = tap.now + script.time_out
        while frame not in shown and tap.now < deadline:
            heartbeat(f"frame {frame} to show", (number + 1) / len(script.steps))
            await tap.run(until=tap.now + _LOOK_EVERY)
            tap.drain()
        if frame not in shown:
            break  # the scoreboard says why
    return Observed(twin.result(), bytes(heard))


async def _send(line: Any, bit_time: int, byte: int) -> None:
    for level in line_levels(bytes([byte])).ravel().tolist():
        line.value = level
        await Timer(bit_time, "ps")


async def _listen(line: Any, bit_time: int, heard: bytearray) -> None:
    await Timer(1, "ps")  # the initial values settle
    for _ in GREETING:
        heard.append(await next_byte(line, bit_time))
