"""A controller and its chips in simulation, as bytes in and bytes out."""

from dataclasses import replace

import numpy as np

from tlctwin.hdl.options import ControllerSettings, Uart
from tlctwin.hdl.performance import performance
from tlctwin.models.datasheet import second
from tlctwin.models.trace import Wave
from tlctwin.tb.batch import Machine

_FASTEST_BAUD = 3_000_000
_CLOCKS_A_SAMPLE = 40  # at most, through the pixel pipeline


def for_simulation(settings: ControllerSettings) -> ControllerSettings:
    """The same controller with a port that wastes no simulated time: the fastest rate, and short waits.

    Half its `gap` is enough to show a frame and to answer a command.
    """
    core = settings.core
    baud = min(_FASTEST_BAUD, int(core.clock_hz) // 8)
    pace = performance(core)
    clocks = 3 * pace.frame_periods * pace.period + _CLOCKS_A_SAMPLE * settings.samples
    gap = 2 * (clocks / core.clock_hz + 100 / baud)
    return replace(settings, uart=Uart(baud=baud, gap=gap, greeting=10 * gap, silence=150 * gap))


class SerialLine:
    """Drives a machine's `uart_rx`, and reads its `uart_tx`."""

    def __init__(self, machine: Machine, settings: ControllerSettings) -> None:
        self._machine, self._clock_hz = machine, settings.core.clock_hz
        self._bit = self._clock_hz / settings.uart.baud  # clocks
        self._heard = Wave.of([])  # since the last whole byte

    def send(self, data: bytes) -> None:
        bits = np.ones((len(data), 10), np.int8)
        bits[:, 0] = 0
        bits[:, 1:9] = np.unpackbits(np.frombuffer(data, np.uint8)[:, None], axis=1, bitorder="little")
        edges = np.flatnonzero(np.diff(bits.ravel(), prepend=1, append=0))  # the last one is the end
        for run, clocks in enumerate(np.diff(np.round(edges * self._bit)).astype(int).tolist()):
            self._machine.set("uart_rx", run & 1)
            self._machine.step(clocks)

    def idle(self, seconds: float) -> None:
        self._machine.step(max(1, round(seconds * self._clock_hz)))

    def receive(self) -> bytes:
        """Bring the twin up to date, and return the bytes that have been sent in full."""
        self._machine.drain()
        times, levels = map(np.concatenate, zip(self._heard, self._machine.take_uart_tx(), strict=True))
        middles = (np.arange(1, 10) + 0.5) * self._bit * second / self._clock_hz
        received = bytearray()
        while len(starts := times[levels == 0]) and starts[0] + middles[-1] < self._machine.now:
            sampled = times.searchsorted(starts[0] + middles, "right")
            received += np.packbits(levels[sampled[:8] - 1], bitorder="little").tobytes()
            times, levels = times[sampled[-1] :], levels[sampled[-1] :]
        self._heard = Wave(times, levels)
        return bytes(received)
