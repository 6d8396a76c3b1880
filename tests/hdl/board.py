"""A core in Amaranth's simulator, with its pins recorded for the models. It suits small rigs with an open loop."""

from math import ceil

import numpy as np
from amaranth import Cat, ClockDomain, Module
from amaranth.sim import Simulator

from tlctwin.hdl.core import Core
from tlctwin.hdl.performance import performance
from tlctwin.models.circuit import Circuit, Scan
from tlctwin.models.light.scoreboard import Scoreboard
from tlctwin.models.parts.units import second
from tlctwin.models.trace import ROW, SYNC, Trace, Wave
from tlctwin.models.twin import Twin


def circuit_for(settings, **changes):
    scan = Scan(settings.rows, settings.row_encoding, settings.row_active_low)
    fields = {name: getattr(settings, name) for name in ("part", "chips", "chains", "vcc", "corner")}
    return Circuit(**fields | {"scan": scan} | changes)


def random_frames(settings, count, seed=0):
    """Each has both ends of the range in it."""
    frames = np.random.default_rng(seed).integers(0, 1 << settings.bits, (count, settings.leds))
    frames[:, :2] = 0, (1 << settings.bits) - 1
    return frames


def complaints(result):
    return [f"{finding.rule}: {finding.what}" for finding in result.findings if finding.severity != "note"]


class Board:
    """Runs `script(board)` when it is made. `judge` then plays the recording to the models."""

    def __init__(self, settings, script):
        self.settings, self.expected = settings, []
        self.core, self.performance = Core(settings), performance(settings)
        self.cycle = ceil(second / settings.clock_hz)
        names = [pin.lower() for pin in settings.part.pins.inputs] + ["sync", "shown", "dropped"]
        self._ports = {name: getattr(self.core, name) for name in names + ["row"] * (settings.rows > 1)}
        self._outputs, self.samples = Cat(self._ports.values()), []
        m = Module()
        m.domains.sync = self._domain = ClockDomain()
        m.submodules.core = self.core

        async def testbench(context):
            self._context = context
            await script(self)

        simulator = Simulator(m)
        simulator.add_clock(1e-6)
        simulator.add_testbench(testbench)
        simulator.run()

    @property
    def now(self):
        return len(self.samples)

    def set(self, port, value):
        self._context.set(port, int(value))

    def get(self, port):
        return self._context.get(port)

    async def wait(self, clocks=1):
        for _ in range(clocks):
            self.samples.append(self.get(self._outputs))
            await self._context.tick()

    async def until(self, port, level=1):
        speed = self.performance
        deadline = self.now + speed.startup + speed.trim_time + speed.period * speed.frame_periods
        while self.get(port) != level:
            assert self.now < deadline, f"{port.name} never became {level}"
            await self.wait()

    async def periods(self, count):
        for _ in range(count):
            await self.wait()
            await self.until(self.core.sync)

    async def send(self, levels, *, last=True, stalls=(0,)):
        port = self.core.levels
        for index, level in enumerate(levels):
            await self.wait(stalls[index % len(stalls)])
            self.set(port.p.level, level)
            self.set(port.p.last, last and index == len(levels) - 1)
            self.set(port.valid, 1)
            await self.until(port.ready)
            await self.wait()
            self.set(port.valid, 0)

    async def show(self, frames, **options):
        """Send the frames as fast as they are taken, and wait until the last has shown for a period."""
        for frame in frames:
            self.expected.append(frame)
            await self.send(frame, **options)
        await self.until(self.core.levels.ready)
        await self.wait(8)  # past the strobe of the frame before
        await self.until(self.core.shown)
        await self.periods(1)

    async def reset(self, clocks=1):
        self.set(self._domain.rst, 1)
        await self.wait(clocks)
        self.set(self._domain.rst, 0)

    def levels(self, name):
        """[wire][clock]"""
        offset = 0
        for other, port in self._ports.items():
            if other == name:
                samples = np.array(self.samples, np.uint64)
                return np.array([samples >> np.uint64(offset + bit) & 1 for bit in range(len(port))], np.uint8)
            offset += len(port)
        raise KeyError(name)

    def strobes(self, name):
        return np.flatnonzero(self.levels(name)[0])

    def judge(self, *, scoreboard=True, late=(), on_period=None):
        """The models' result. The pins in `late` lag by the skew margin."""
        settings, pins = self.settings, {}
        for pin in (*settings.part.pins.inputs, SYNC, *[ROW] * (settings.rows > 1)):
            pins[pin] = []
            for levels in self.levels(pin.lower()):
                changes = np.flatnonzero(np.diff(levels, prepend=2))
                times = changes * self.cycle + (changes > 0) * (pin in late) * settings.skew
                pins[pin].append(Wave(times, levels[changes]))
        circuit = circuit_for(settings)
        board = Scoreboard(circuit, settings.bits) if scoreboard else None
        for frame in self.expected if board else ():
            board.expect(frame, np.reshape(settings.trim_table, (settings.chains, -1)))
        twin = Twin(circuit, start="power-on", scoreboard=board, on_period=on_period)
        twin.feed(Trace(pins, self.now * self.cycle + settings.skew))
        return twin.result()
