"""What a board shows until frames arrive: a wave that it works out, or an animation from ROM."""

from collections.abc import Sequence
from dataclasses import dataclass

from amaranth.hdl import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import Out

from ..flops import Counter
from ..pixels.stage import frames

_TURN = 512  # the wave's phase: up through the 256 samples, and down again
_DRIFT = -8  # of the phase, from one frame to the next


@dataclass(frozen=True)
class MovingPattern:
    """Bands of light that travel along the pixels. In colour they are a rainbow."""

    samples: int
    colours: int = 1
    bits = 8
    raw = False
    milliseconds = (20,)

    @property
    def stride(self) -> int:
        """Of the phase, from one sample to the next."""
        return (_TURN + 16) // self.colours % _TURN

    def frame(self, index: int) -> Sequence[int]:
        phases = ((index * _DRIFT + position * self.stride) % _TURN for position in range(self.samples))
        return [min(phase, _TURN - 1 - phase) for phase in phases]

    def sample(self, m: Module, step: Value, last: Value) -> Value:
        phase = Signal(range(_TURN))
        rewind = (_DRIFT - (self.samples - 1) * self.stride) % _TURN
        with m.If(step):
            m.d.sync += phase.eq(phase + Mux(last, rewind, self.stride))
        return phase[:-1] ^ phase[-1].replicate(self.bits)


@dataclass(frozen=True)
class Animation:
    """Frames that play in a loop, each for its own time. With `raw` they are levels, else 8-bit samples."""

    frames: Sequence[Sequence[int]]
    milliseconds: Sequence[int]
    bits: int = 8
    raw: bool = False

    @property
    def samples(self) -> int:
        return len(self.frames[0])

    def frame(self, index: int) -> Sequence[int]:
        return self.frames[index % len(self.frames)]

    def sample(self, m: Module, step: Value, last: Value) -> Value:
        return _in_turn(m, "animation", [sample for frame in self.frames for sample in frame], step)


Show = MovingPattern | Animation


class Player(wiring.Component):
    """Offers each frame of a show on `o` when its time has come, a sample in four clocks."""

    def __init__(self, show: Show, clock_hz: float) -> None:
        self._show, self._clock_hz = show, clock_hz
        super().__init__({"o": Out(frames(show.bits))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        o, position = self.o, Counter(self._show.samples, "position")
        taken, resting = Signal(), Signal(init=1)
        begin = self._when_due(m, resting)
        fetching = Signal(2)
        m.d.sync += [
            taken.eq(o.valid & o.ready),
            fetching.eq(Cat(begin | taken & ~position.last, fetching)),
            o.valid.eq(fetching[-1] | o.valid & ~o.ready),
            o.p.data.eq(self._show.sample(m, taken, position.last)),
        ]
        m.d.comb += o.p.last.eq(position.last)
        with m.If(taken):
            m.d.sync += [*position.step(), resting.eq(position.last)]
        with m.Elif(begin):
            m.d.sync += resting.eq(0)
        return m

    def _when_due(self, m: Module, resting: Value) -> Value:
        """A pulse when the last frame is sent and has had its time. Both counters end by their borrow.

        They take no reset, which would cut their carry chains up.
        """
        cycles, times = round(self._clock_hz / 1000), self._show.milliseconds
        prescaler = Signal(signed(cycles.bit_length() + 1), init=cycles - 2, reset_less=True)
        m.d.sync += prescaler.eq(Mux(prescaler[-1], cycles - 2, prescaler - 1))
        left = Signal(signed(max(times).bit_length() + 1), reset_less=True)
        begin, fresh = Signal(), Signal(init=1)
        m.d.sync += [begin.eq(fresh | resting & left[-1] & ~begin), fresh.eq(0)]
        time = _in_turn(m, "times", [time - 1 for time in times], begin)
        with m.If(begin):
            m.d.sync += left.eq(time)
        with m.Elif(prescaler[-1] & ~left[-1]):
            m.d.sync += left.eq(left - 1)
        return begin


def _in_turn(m: Module, name: str, values: Sequence[int], step: Value) -> Value:
    """The values one after another, and round again. The next is there two clocks after `step`."""
    if len(set(values)) == 1:
        return Value.cast(values[0])
    m.submodules[name] = rom = Memory(shape=max(values).bit_length(), depth=len(values), init=values)
    address, reader = Counter(len(values), f"{name}_address"), rom.read_port()
    m.d.comb += reader.addr.eq(address.value)
    with m.If(step):
        m.d.sync += address.step()
    return reader.data
