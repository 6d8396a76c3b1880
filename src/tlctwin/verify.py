"""Run somebody's RTL against the models."""

from dataclasses import dataclass
from pathlib import Path

from tlctwin.models.errors import InputError
from tlctwin.models.result import Result
from tlctwin.rig import Rig
from tlctwin.rig.expected import expecting, length_note
from tlctwin.rig.values import plain
from tlctwin.support.files import atomic_if_given, check_outputs, scratch_folder
from tlctwin.support.progress import Progress, quietly
from tlctwin.tb.rtl import sandbox, sources
from tlctwin.tb.rtl.bench import DesignBench

TIMEOUT = 30.0  # seconds


@dataclass(frozen=True)
class Verified:
    result: Result
    notes: tuple[str, ...]  # what was found by name, inferred or assumed
    top: str


def verify(
    rig: Rig,
    *,
    frames: str | Path | None = None,
    vcd: str | Path | None = None,
    coverage: Path | None = None,
    timeout: float = TIMEOUT,
    progress: Progress = quietly,
) -> Verified:
    """Run the rig's design. With `frames`, its light is compared with them too.

    The run is given up when simulated time has hardly moved for `timeout` seconds.
    Verilator writes its line and toggle counts to `coverage`.
    """
    design = sources.gathered(rig.design_settings())
    if vcd:
        check_outputs([vcd], [*rig.inputs, frames, *sandbox.inputs(design)])
    if design.time == 0:
        raise InputError("The time to run is 0. Give more, such as --time 2ms.")
    with scratch_folder() as scratch:
        # Until the chips are counted, there are just enough of them to carry the rig's faults.
        least = [max((getattr(fault, it) + 1 for fault in rig.faults), default=1) for it in ("chip", "chain")]
        bench = DesignBench(design, rig.circuit(*least), rig.chain.chains, rig.simulation.simulator, scratch, timeout)
        notes, chips = bench.notes, rig.chain.chips
        if chips is None:
            chips = bench.count_chips(progress)
            notes.append(length_note(chips or least[0], known=bool(chips)))
        circuit = rig.circuit(chips or least[0], bench.chains)
        scoreboard = expecting(frames, rig, circuit) if frames else None
        with atomic_if_given(vcd) as dump:
            judgement = bench.judge(
                circuit,
                scoreboard,
                plain(rig.core.trim),
                dump and dump.absolute(),
                progress,
                coverage and coverage.absolute(),
            )
    return Verified(judgement.result.judged(waivers=rig.waivers), (*notes, *judgement.notes), bench.top)
