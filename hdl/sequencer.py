"""Plays a program, phase by phase. It never waits for anything, so every interval on the pins is a constant."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from amaranth import Array, Const, Elaboratable, Module, Mux, Shape, Signal, Value

from .flops import unreset
from .program import Routine, When
from .waveform import STROBES, Burst, Cue, Phase, Repeat

_CUES = list(Cue)


class Cues:
    """A word of cues, indexed by `Cue`."""

    def __init__(self, word: Value) -> None:
        self.word = word

    def __getitem__(self, cue: Cue) -> Value:
        return self.word[_CUES.index(cue)]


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

    def bursts(self) -> list[Burst]:
        """For each phase, the burst that may be running in it."""
        burst = next(phase.burst for phase in self.phases if phase.burst)
        return [burst := phase.burst or burst for phase in self.phases]


class Sequencer(Elaboratable):
    """`cues` and the burst's fields are registers. The fields hold until the next burst starts."""

    def __init__(self, program: Mapping[str, Routine]) -> None:
        self._listing = _Listing(program)
        self.when = {when: Signal(name=f"when_{when.name.lower()}") for when in When}
        self.cues = Cues(unreset(len(_CUES)))
        bursts = self._listing.bursts()
        self._columns: list[tuple[Signal, list[int]]] = []
        self.source = self._column("source", (burst.source for burst in bursts))
        self.top_word = self._column("top_word", (burst.words - 1 for burst in bursts))
        self.msb = self._column("msb", (burst.msb for burst in bursts))
        self.lsb = self._column("lsb", (burst.lsb for burst in bursts))

    def _column(self, name: str, values: Iterable[int]) -> Value:
        column = [int(value) for value in values]
        if len(set(column)) == 1:
            return Const(column[0])
        register = Signal(range(max(column) + 1), name=name, reset_less=True)
        self._columns.append((register, column))
        return register

    def elaborate(self, platform: object) -> Module:
        m = Module()
        phases = self._listing.phases
        address = unreset(range(len(phases)))  # of the phase that comes next

        def look_up(name: str, column: Sequence[int], width: int) -> Signal:
            entry = Signal(width, name=f"next_{name}")
            m.d.comb += entry.eq(Array(Const(value, width) for value in column)[address])
            return entry

        # The timer counts down to -1, so that its sign bit ends the phase.
        timer = unreset(Shape.cast(range(-1, max(phase.cycles for phase in phases) - 1)).width, init=-1)
        over = timer[-1]
        duration = look_up("timer", [phase.cycles - 2 for phase in phases], len(timer))
        cues = look_up("cues", [phase.cues.value for phase in phases], len(_CUES))
        m.d.sync += timer.eq(Mux(over, duration, timer - 1))
        m.d.sync += self.cues.word.eq(Mux(over, cues, self.cues.word & (~STROBES).value))

        following = self._following(m, address, over)
        entries = [(register, look_up(register.name, column, len(register))) for register, column in self._columns]
        with m.If(over):
            m.d.sync += address.eq(following)
            m.d.sync += [register.eq(entry) for register, entry in entries]
        return m

    def _following(self, m: Module, address: Signal, over: Value) -> Signal:
        """The address after `address`."""
        listing = self._listing
        again = self._count_turns(m, address, over)
        jumps = {loop.last: Mux(again, loop.first, loop.last + 1) for loop in listing.loops}
        for last, routine in listing.exits.items():
            jumps[last] = Const(listing.entries[routine.then])
            for when, target in reversed(list(routine.branches.items())):
                jumps[last] = Mux(self.when[when], listing.entries[target], jumps[last])
        following = Signal.like(address)
        m.d.comb += following.eq(
            Array(jumps.get(here, Const(here + 1)) for here in range(len(listing.phases)))[address]
        )
        return following

    def _count_turns(self, m: Module, address: Signal, over: Value) -> Value:
        """Whether the loop that ends at `address` has turns left. Loops do not nest, so they share one counter."""
        loops = self._listing.loops
        if not loops:
            return Const(0)
        turns = unreset(Shape.cast(range(-1, max(loop.times for loop in loops) - 1)).width, init=-1)
        again = ~turns[-1]
        with m.If(over), m.Switch(address):
            for loop in loops:
                with m.Case(loop.first):
                    m.d.sync += turns.eq(Mux(again, turns - 1, loop.times - 2))
        return again
