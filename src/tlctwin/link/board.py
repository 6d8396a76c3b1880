"""A controller and its chips in simulation, as bytes in and bytes out."""

from dataclasses import replace

import numpy as np

from tlctwin.hdl.options import ControllerSettings, Uart
from tlctwin.hdl.performance import CLOCKS_A_SAMPLE, performance
from tlctwin.hdl.ports import regmap, wire
from tlctwin.tb.core.batch import CompiledModel
from tlctwin.tb.core.uart import UartDecoder, line_levels

_FASTEST_BAUD = 3_000_000
_DIAGNOSE = wire.COMMAND_HEADER + bytes([wire.WRITE | regmap.DIAGNOSE.index])
_COMMAND_BYTES = len(wire.COMMAND_HEADER) + wire.COMMAND_LENGTH


def for_simulation(settings: ControllerSettings) -> ControllerSettings:
    """The same controller with a port that wastes no simulated time: the fastest rate, and short waits.

    Half its `gap` is enough to show a frame and to answer a command.
    """
    core = settings.core
    baud = min(_FASTEST_BAUD, int(core.clock_hz) // 8)
    speed = performance(core)
    clocks = 3 * speed.frame_periods * speed.period + CLOCKS_A_SAMPLE * settings.samples
    gap = 2 * (clocks / core.clock_hz + 100 / baud)
    return replace(settings, uart=Uart(baud=baud, gap=gap, greeting=3 * gap, silence=45 * gap))


class SimulatedBoard:
    """A compiled model that is driven through its serial port.

    Playing SOUT back takes most of a simulation's time, so the loop is closed only around the diagnostics.
    """

    def __init__(self, compiled: CompiledModel, settings: ControllerSettings) -> None:
        self._compiled, self._clock_hz = compiled, settings.core.clock_hz
        self._bit = self._clock_hz / settings.uart.baud  # clocks
        self._receiver = UartDecoder(self._bit * compiled.period)
        self._sent = b""  # lately
        self._diagnosing_until = 0
        core = settings.core
        self._diagnostics_clocks = performance(core).diagnostics_time + core.leds + round(2 * self._bit)

    def send(self, data: bytes) -> None:
        compiled, levels = self._compiled, line_levels(data).ravel()
        self._sent = self._sent[-_COMMAND_BYTES:] + data
        if _DIAGNOSE in self._sent:
            clocks = round(len(levels) * self._bit) + self._diagnostics_clocks
            self._diagnosing_until = compiled.now + clocks * compiled.period
        self._set_loop()
        edges = np.flatnonzero(np.diff(levels, prepend=1, append=0))  # the last one is the end
        for run, clocks in enumerate(np.diff(np.round(edges * self._bit)).astype(int).tolist()):
            compiled.set("uart_rx", run & 1)
            compiled.step(clocks)

    def idle(self, seconds: float) -> None:
        self._set_loop()
        self._compiled.step(max(1, round(seconds * self._clock_hz)))

    def receive(self) -> bytes:
        """Bring the twin up to date, and return the bytes that have been sent in full."""
        self._compiled.drain()
        return self._receiver.receive(self._compiled.take_uart_tx(), self._compiled.now)

    def _set_loop(self) -> None:
        self._compiled.set_loop(closed=self._compiled.now < self._diagnosing_until)
