"""Plays a program, phase by phase. It never waits for anything, so every interval on the pins is a constant."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from amaranth import Cat, Const, Elaboratable, Module, Mux, Signal, Value

from .flops import unreset
from .program import Routine, When
from .waveform import STROBES, Burst, Control, Phase, Repeat

_CONTROL_BITS = list(Control)


class ControlWord:
    """The control word as a signal, indexed by `Control`."""

    def __init__(self, word: Value) -> None:
        self.word = word

    def __getitem__(self, bit: Control) -> Value:
        return self.word[_CONTROL_BITS.index(bit)]


@dataclass(frozen=True)
class _Loop:
    first: int
    last: int
    times: int


class _Listing:
    """A program as one list of phases, with the addresses of its jumps."""

    def __init__(self, program: Mapping[str, Routine]) -> None:
        self.phases: list[Phase] = []
        self.loops: list[_Loop] = []
        self.entries: dict[str, int] = {}
        self.exits: dict[int, Routine] = {}
        for name, routine in program.items():
            self.entries[name] = len(self.phases)
            for item in routine.waveform:
                if isinstance(item, Phase):
                    self.phases.append(item)
                elif item.times:
                    self._add_repeat(item)
            self.exits[len(self.phases) - 1] = routine

    def _add_repeat(self, repeat: Repeat) -> None:
        if repeat.times > 1:
            self.loops.append(_Loop(len(self.phases), len(self.phases) + len(repeat.phases) - 1, repeat.times))
        self.phases += repeat.phases


class Sequencer(Elaboratable):
    """`control` and the burst's fields are registers. The fields are valid with `Control.SHIFT`.

    The place in the program is one-hot, which keeps every look-up to a plain OR.
    """

    def __init__(self, program: Mapping[str, Routine]) -> None:
        self._listing = _Listing(program)
        self._upcoming = unreset(len(self._listing.phases), "upcoming", init=1)
        self.when = {when: Signal(name=f"when_{when.name.lower()}") for when in When}
        self.control = ControlWord(unreset(len(_CONTROL_BITS), "control"))
        self._fields: list[tuple[Signal, list[int]]] = []
        self.source = self._field("source", lambda burst: burst.source)
        self.top_word = self._field("top_word", lambda burst: burst.words - 1)
        self.msb = self._field("msb", lambda burst: burst.msb)
        self.lsb = self._field("lsb", lambda burst: burst.lsb)

    def _field(self, name: str, value_of: Callable[[Burst], int]) -> Value:
        bursts = [phase.burst for phase in self._listing.phases]
        values = {value_of(burst) for burst in bursts if burst}
        if len(values) == 1:
            return Const(values.pop())
        register = unreset(max(values).bit_length(), name)
        self._fields.append((register, [value_of(burst) if burst else 0 for burst in bursts]))
        return register

    def elaborate(self, platform: object) -> Module:
        m = Module()
        phases = self._listing.phases

        # The timer counts down through zero, and the borrow ends the phase.
        borrow = 1 << (max(phase.cycles for phase in phases) - 2).bit_length()
        timer = unreset(borrow.bit_length(), "timer", init=borrow)
        over = timer[-1]
        duration = self._look_up([phase.cycles - 2 if phase.cycles > 1 else borrow for phase in phases])
        m.d.sync += timer.eq(Mux(over, duration, timer - 1))

        control = self._look_up([phase.control.value for phase in phases])
        m.d.sync += self.control.word.eq(Mux(over, control, self.control.word & (~STROBES).value))
        following = self._following(self._count_turns(m, over))
        with m.If(over):
            m.d.sync += self._upcoming.eq(following)
            m.d.sync += [register.eq(self._look_up(column)) for register, column in self._fields]
        return m

    def _look_up(self, column: Sequence[int]) -> Value:
        """The column's value for the upcoming phase."""
        bits = []
        for bit in range(max(column).bit_length()):
            ones = [place for place, value in zip(self._upcoming, column, strict=True) if value >> bit & 1]
            zeros = [place for place, value in zip(self._upcoming, column, strict=True) if not value >> bit & 1]
            bits.append(_any(ones) if len(ones) <= len(zeros) else ~_any(zeros))
        return Cat(bits)

    def _following(self, again: Value) -> Value:
        """The place after the upcoming one."""
        listing = self._listing
        loops = {loop.last: loop for loop in listing.loops}
        ways_in: list[list[Value]] = [[] for _ in listing.phases]
        for here, place in enumerate(self._upcoming):
            if routine := listing.exits.get(here):
                for when, target in routine.branches.items():
                    ways_in[listing.entries[target]].append(place & self.when[when])
                    place &= ~self.when[when]
                ways_in[listing.entries[routine.then]].append(place)
            elif here in loops:
                ways_in[loops[here].first].append(place & again)
                ways_in[here + 1].append(place & ~again)
            else:
                ways_in[here + 1].append(place)
        return Cat(_any(ways) for ways in ways_in)

    def _count_turns(self, m: Module, over: Value) -> Value:
        """Whether the loop that is playing has turns left. Loops do not nest, so they share one counter."""
        loops = self._listing.loops
        if not loops:
            return Const(0)
        borrow = 1 << (max(loop.times for loop in loops) - 2).bit_length()
        turns = unreset(borrow.bit_length(), "turns", init=borrow)
        counts = {loop.first: loop.times - 2 for loop in loops}
        count = self._look_up([counts.get(here, 0) for here in range(len(self._upcoming))])
        with m.If(over & _any([self._upcoming[first] for first in counts])):
            m.d.sync += turns.eq(Mux(turns[-1], count, turns - 1))
        return ~turns[-1]


def _any(bits: Sequence[Value]) -> Value:
    if len(bits) > 1:
        return Cat(bits).any()
    return bits[0] if bits else Const(0)
