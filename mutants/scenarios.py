"""The rigs that are mutated, and the scenarios that must catch their mutants. tests/mutants runs them unmutated."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle, product

import numpy as np

from tlctwin.hdl.performance import performance
from tlctwin.hdl.protocols import protocol_for
from tlctwin.hdl.settings import CoreSettings
from tlctwin.hdl.waveform import length
from tlctwin.models.circuit import Circuit, Fault, Scan
from tlctwin.models.parts import TLC5924, TLC5927, TLC5941
from tlctwin.tb.core.scenario import Diagnose, Inject, Reset, Scenario, Send, Step, Trim, Wait
from tlctwin.tb.core.wrapper import clock_period

from .recorder import Interrupted

_rig = partial(CoreSettings, chips=2, chains=2, min_duty=0.5, live_trim=True, diagnostics=True)

RIGS = {
    "tlc5924": _rig(part=TLC5924, depth=3, rows=3),
    "tlc5927": _rig(part=TLC5927, depth=3, rows=2, row_encoding="binary"),
    "tlc5941": _rig(part=TLC5941, depth=7),
}


class ScenarioWriter:
    """Writes scenarios for one rig, with seeded noise."""

    def __init__(self, settings: CoreSettings) -> None:
        self.settings, self.pace = settings, performance(settings)
        self.random = np.random.default_rng(0)

    def scenario(self, *steps: Step, chips: int | None = None) -> Scenario:
        rig = self.settings
        scan = Scan(rig.rows, rig.row_encoding, rig.row_active_low)
        circuit = Circuit(part=rig.part, chips=chips or rig.chips, chains=rig.chains, scan=scan)
        # The harness drives SOUT only for a core with diagnostics, and a mutant that runs wild makes that slow.
        rig = replace(rig, diagnostics=any(isinstance(step, Diagnose) for step in steps))
        return Scenario(circuit=circuit, settings=rig, steps=(*steps, Wait(clocks=20)))

    def frame(self, levels: int | None = None, *, stalls: Sequence[int] = (0,), cut: int | None = None) -> Send:
        return Send(self.random.integers(0, 2**self.settings.bits, levels or self.settings.leds), stalls, cut)

    def trims(self) -> tuple[Trim, Trim]:
        """A table and its complement, so that every bit takes both levels."""
        rig = self.settings
        table = self.random.integers(0, rig.part.full_trim + 1, (rig.chains, rig.trims))
        return Trim(table), Trim(table ^ rig.part.full_trim)

    def opens(self) -> Iterator[Inject]:
        """About half of all channels."""
        rig = self.settings
        for chain, chip, channel in product(range(rig.chains), range(rig.chips), range(rig.part.outputs)):
            if self.random.integers(2):
                yield Inject(Fault("open", chain=chain, chip=chip, channel=channel))


Recipe = Callable[[ScenarioWriter], Scenario]


def power_on(writer: ScenarioWriter) -> Scenario:
    return writer.scenario(Wait(clocks=600))


def one_frame(writer: ScenarioWriter) -> Scenario:
    return writer.scenario(writer.frame(), Wait(2))


def frames(writer: ScenarioWriter) -> Scenario:
    shown = writer.pace.frame_periods
    return writer.scenario(
        *(writer.frame() for _ in range(4)), writer.frame(stalls=(0, 3, 1)), Wait(2 * shown + 2), writer.frame()
    )


def wrong_lengths(writer: ScenarioWriter) -> Scenario:
    rig = writer.settings
    lengths = (1, rig.channels, rig.chains * rig.channels - 1, rig.leds - 1, rig.leds + 1, 2 * rig.leds)
    return writer.scenario(*(step for levels in lengths for step in (writer.frame(levels), writer.frame())))


def trims(writer: ScenarioWriter) -> Scenario:
    return writer.scenario(*writer.trims(), writer.frame(), *writer.trims(), writer.frame())


def racing_trims(writer: ScenarioWriter) -> Scenario:
    """Tables that come while the chips are being written after a reset."""
    protocol, tables = protocol_for(writer.settings), writer.trims()
    delays = np.linspace(1, length([*protocol.start(), *protocol.trim()]), 8, dtype=int).tolist()
    turns = ((Reset(), Wait(clocks=delay), table) for delay, table in zip(delays, cycle(tables)))
    return writer.scenario(*(step for turn in turns for step in turn))


def open_leds(writer: ScenarioWriter) -> Scenario:
    return writer.scenario(Diagnose(), writer.frame(), *writer.opens(), Diagnose(), writer.frame())


def hot_chips(writer: ScenarioWriter) -> Scenario:
    hot = (Inject(Fault("hot", chain=chain, chip=1 - chain)) for chain in range(2))
    return writer.scenario(writer.frame(), next(hot), Diagnose(), next(hot), Diagnose())


def broken_chains(writer: ScenarioWriter) -> Scenario:
    cuts = (Inject(Fault("broken-chain", chain=chain, chip=chain)) for chain in range(2))
    return writer.scenario(*writer.opens(), next(cuts), Diagnose(), next(cuts), Diagnose())


def resets(writer: ScenarioWriter) -> Scenario:
    steps: list[Step] = []
    for turn in range(4):
        steps += [writer.frame(), Wait(clocks=1 + turn * writer.pace.period // 4), writer.frame(cut=37 + turn)]
        steps += [Reset(1 + turn % 2 * writer.pace.startup), Wait(clocks=turn // 2 * writer.pace.startup)]
    return writer.scenario(*steps, writer.frame())


def cancelled(writer: ScenarioWriter) -> Scenario:
    return Interrupted(**vars(writer.scenario(*writer.opens(), Diagnose(), writer.frame())))


def missed_trim(chain: int) -> Recipe:
    """Chip 1 gets zeros through a break that then heals. The table has one set bit for it, at either end."""

    def write(writer: ScenarioWriter) -> Scenario:
        rig = writer.settings
        table = np.array(writer.trims()[0].values)
        table[chain, rig.part.outputs :] = 0
        table[chain, -1 if chain else rig.part.outputs] = 1 << chain * (rig.part.trim_bits - 1)
        healed = 4 * writer.pace.startup * clock_period(rig.clock_hz)
        broken = Inject(Fault("broken-chain", chain=chain, end=healed))
        return writer.scenario(broken, Trim(table), Wait(until=healed), Diagnose())

    return write


def fitted(chips: int) -> Recipe:
    return lambda writer: writer.scenario(Diagnose(), chips=chips)


# The cheap and broad ones come first, since a mutant meets only those up to the one that catches it.
_PICTURES = (power_on, one_frame, frames, trims, wrong_lengths)
_SERVICES = (open_leds, hot_chips, broken_chains, resets, racing_trims, cancelled)
SCENARIOS: dict[str, Recipe] = {write.__name__: write for write in (*_PICTURES, *_SERVICES)}
SCENARIOS |= {f"{chips}_fitted": fitted(chips) for chips in (1, 3, 4, 5)}


def scenarios(settings: CoreSettings) -> dict[str, Scenario]:
    recipes = dict(SCENARIOS)
    if protocol_for(settings).status.trim_bit is not None:  # the status shows the dot correction
        recipes |= {f"missed_trim_{chain}": missed_trim(chain) for chain in range(settings.chains)}
    return {name: write(ScenarioWriter(settings)) for name, write in recipes.items()}
