"""A controller and its chips in simulation, as bytes in and bytes out."""

from dataclasses import replace

import numpy as np

from tlctwin.hdl.options import ControllerSettings, Uart
from tlctwin.hdl.performance import performance
from tlctwin.hdl.ports import regmap, wire
from tlctwin.models.circuit import Circuit
from tlctwin.models.trace import Wave
from tlctwin.models.twin import Twin
from tlctwin.tb.core.batch import Machine
from tlctwin.tb.taps.relay import Plan

_FASTEST_BAUD = 3_000_000
_CLOCKS_A_SAMPLE = 30  # at most, through the pixel pipeline
_DIAGNOSE = wire.COMMAND_HEADER + bytes([wire.WRITE | regmap.DIAGNOSE.index])
_COMMAND_BYTES = len(wire.COMMAND_HEADER) + wire.COMMAND_LENGTH


def for_simulation(settings: ControllerSettings) -> ControllerSettings:
    """The same controller with a port that wastes no simulated time: the fastest rate, and short waits.

    Half its `gap` is enough to show a frame and to answer a command.
    """
    core = settings.core
    baud = min(_FASTEST_BAUD, int(core.clock_hz) // 8)
    pace = performance(core)
    clocks = 3 * pace.frame_periods * pace.period + _CLOCKS_A_SAMPLE * settings.samples
    gap = 2 * (clocks / core.clock_hz + 100 / baud)
    return replace(settings, uart=Uart(baud=baud, gap=gap, greeting=3 * gap, silence=45 * gap))


class Board(Machine):
    """A machine that is driven through its serial port.

    Playing SOUT back takes most of a simulation's time, so the loop is closed only around the diagnostics.
    """

    def __init__(self, settings: ControllerSettings, circuit: Circuit, twin: Twin) -> None:
        super().__init__(settings, circuit, twin)
        core = self._core = settings.core
        self._bit = core.clock_hz / settings.uart.baud  # clocks
        self._heard = Wave.of([])  # since the last whole byte
        self._sent = b""  # lately
        self._chips, self._diagnosing_until = self._twin, 0
        self._diagnostics_clocks = performance(core).diagnostics_time + core.leds + round(2 * self._bit)

    def send(self, data: bytes) -> None:
        self._sent = self._sent[-_COMMAND_BYTES:] + data
        if _DIAGNOSE in self._sent:
            clocks = round(10 * len(data) * self._bit) + self._diagnostics_clocks
            self._diagnosing_until = self.now + clocks * self._period
        self._set_loop()
        bits = np.ones((len(data), 10), np.int8)
        bits[:, 0] = 0
        bits[:, 1:9] = np.unpackbits(np.frombuffer(data, np.uint8)[:, None], axis=1, bitorder="little")
        edges = np.flatnonzero(np.diff(bits.ravel(), prepend=1, append=0))  # the last one is the end
        for run, clocks in enumerate(np.diff(np.round(edges * self._bit)).astype(int).tolist()):
            self.set("uart_rx", run & 1)
            self.step(clocks)

    def idle(self, seconds: float) -> None:
        self._set_loop()
        self.step(max(1, round(seconds * self._core.clock_hz)))

    def receive(self) -> bytes:
        """Bring the twin up to date, and return the bytes that have been sent in full."""
        self.drain()
        news = self.take_uart_tx()
        times, levels = np.append(self._heard.times, news.times), np.append(self._heard.levels, news.levels)
        middles = (np.arange(1, 10) + 0.5) * self._bit * self._period
        received = bytearray()
        while len(starts := times[levels == 0]) and starts[0] + middles[-1] < self.now:
            sampled = times.searchsorted(starts[0] + middles, "right")
            received += np.packbits(levels[sampled[:8] - 1], bitorder="little").tobytes()
            times, levels = times[sampled[-1] :], levels[sampled[-1] :]
        self._heard = Wave(times, levels)
        return bytes(received)

    def _set_loop(self) -> None:
        twin = self._chips if self.now < self._diagnosing_until else None
        if twin is not self._twin:
            self._twin = twin
            self._load(Plan(np.zeros((0, self._core.chains), np.uint8), delay=0, watched=0, pwm_rises=0))
            self.refresh()
