"""Collects the tap's traces with cocotb alone. It needs no HDL, but wakes Python at every edge."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import cocotb
from cocotb import simulator
from cocotb.task import Task
from cocotb.triggers import Event, ReadOnly, current_gpi_trigger, select

from tlctwin.models.trace import UNKNOWN, Sink, Trace, Wave
from tlctwin.pins import Wire

from .feedback import Feedback
from .handles import handle_of, level_in, level_of
from .picoseconds import delay, now

CHUNK = 100_000  # changes of one wire


@dataclass
class _Track:
    pin: str
    wire: Wire
    level: int = UNKNOWN
    changes: list[tuple[int, int]] = field(default_factory=list)
    fleeting: bool = False  # the last change may yet be overwritten

    def hold(self) -> None:
        self.fleeting = False


class Watcher:
    """Feeds `sinks` from the moment it is made: in big chunks, and when a change of an `urgent` pin arrives."""

    def __init__(
        self,
        pins: Mapping[str, Sequence[Wire]],
        sinks: Sequence[Sink],
        feedback: Feedback | None = None,
        urgent: Mapping[str, int] | None = None,
    ) -> None:
        self.changes = Counter[str]()  # of each pin
        self._sinks, self._feedback, self._urgent = sinks, feedback, urgent or {}
        self._tracks = {pin: [_Track(pin, wire) for wire in wires] for pin, wires in pins.items()}
        self._fed = 0
        self._due = Event()
        self._alarm: Task[None] | None = None

        by_handle = defaultdict(list)
        for tracks in self._tracks.values():
            for track in tracks:
                track.level = level_of(track.wire)
                track.changes.append((0, track.level))
                by_handle[handle_of(track.wire)].append(track)
        self._tasks = [cocotb.start_soon(self._follow(*item)) for item in by_handle.items() if item[0] is not None]
        self._server = cocotb.start_soon(self._serve())
        self.refresh()

    async def run(self, until: int) -> None:
        await select(delay(until - now()), self._server)  # which ends only if a sink fails

    def drain(self) -> None:
        """Feed everything up to now."""
        self._feed(now())

    def refresh(self) -> None:
        """Feed the sinks and renew the prediction, once this instant has settled."""
        self._due.set()

    def stop(self) -> None:
        self.drain()
        for task in filter(None, [*self._tasks, self._server, self._alarm]):
            task.cancel()
        if self._feedback:
            self._feedback.stop()

    async def _follow(self, handle: Any, tracks: Sequence[_Track]) -> None:
        # Icarus shows both writes of `q <= 0; q <= 1;`. A level counts only if the events then under way leave it be.
        change, shows_every_write = handle.value_change, cocotb.SIM_NAME == "Icarus Verilog"
        while True:
            bits, time = str(handle.value), max(now(), self._fed)
            for track in tracks:
                before, track.level = track.level, level_in(bits, track.wire)
                if track.level != before:
                    if track.fleeting:
                        del track.changes[-1:]
                    elif shows_every_write:
                        track.fleeting = True
                        simulator.register_timed_callback(0, track.hold)
                    track.changes.append((time, track.level))
                    self.changes[track.pin] += 1
                    outdated = self._feedback and self._feedback.outdated_by(track.pin, before, track.level, time)
                    lag = self._urgent.get(track.pin)
                    if outdated or lag == 0 or len(track.changes) > CHUNK:
                        self.refresh()
                    if lag:
                        cocotb.start_soon(self._refresh_at(time + lag))
            await change

    async def _serve(self) -> None:
        while True:
            await self._due.wait()
            if not isinstance(current_gpi_trigger(), ReadOnly):
                await ReadOnly()
            self._due.clear()
            self._feed(now() + 1)
            if self._feedback:
                self._feedback.renew()
                self._set_alarm(self._feedback.prediction.wake_at)

    async def _refresh_at(self, time: int) -> None:
        await delay(time - now())
        self.refresh()

    def _set_alarm(self, time: int | None) -> None:
        if self._alarm:
            self._alarm.cancel()
        self._alarm = None if time is None else cocotb.start_soon(self._refresh_at(time))

    def _feed(self, end: int) -> None:
        self._fed = max(end, self._fed)
        trace = Trace({pin: [_taken(track) for track in tracks] for pin, tracks in self._tracks.items()}, self._fed)
        for sink in self._sinks:
            sink(trace)


def _taken(track: _Track) -> Wave:
    wave, track.changes = Wave.of(track.changes), []
    return wave
