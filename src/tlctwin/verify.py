"""Run somebody's RTL against the models."""

import re
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tlctwin.expected import expecting
from tlctwin.files import atomic
from tlctwin.models.circuit import Circuit
from tlctwin.models.datasheet import second
from tlctwin.models.errors import InputError
from tlctwin.models.result import Result
from tlctwin.rig import Rig
from tlctwin.tb.build import Build, Progress
from tlctwin.tb.rtl import session, sources
from tlctwin.tb.rtl.duration import Duration
from tlctwin.tb.rtl.elaborate import to_verilog
from tlctwin.tb.rtl.hookup import USUAL_CLOCK, hook_up
from tlctwin.tb.rtl.survey import survey
from tlctwin.tb.rtl.wrapper import wrapped
from tlctwin.tb.runner import SimulationError, run
from tlctwin.units import counted

TIMEOUT = 30.0  # seconds

_ENDS_ITSELF = re.compile(r"\$finish|\$stop|\benv\.(finish|stop|all)|severity\s+failure", re.IGNORECASE)
_CUSTOMARY_END = re.compile(r"Verilog \$stop|\((assertion|report) failure\)")


@dataclass(frozen=True)
class Verified:
    result: Result
    top: str
    notes: tuple[str, ...]  # what was found by name, inferred or assumed


def verify(
    rig: Rig,
    *,
    frames: Path | None = None,
    vcd: Path | None = None,
    timeout: float = TIMEOUT,
    progress: Progress | None = None,
) -> Verified:
    """Run the rig's design. With `frames`, its light is compared with them too.

    The run is given up when simulated time has hardly moved for `timeout` seconds.
    """
    design = sources.gathered(rig.design_settings())
    if design.time == 0:
        raise InputError("The time to run is 0. Give more, such as --time 2ms.")
    with ExitStack() as stack:
        cwd = sources.sandbox(design, Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="tlctwin-"))))
        notes = []
        if sources.language_of(design.sources) == sources.PYTHON:
            verilog = to_verilog(design, cwd, timeout)
            design = replace(design, sources=(verilog,), top=design.top and verilog.stem, parameters={})
        build, outline, found = survey(design, rig.simulation.simulator, cwd)
        hookup, inferred = hook_up(design, outline, rig.circuit(*_room_for_faults(rig)), rig.chain.chains)
        notes += [*found, *inferred]

        testbench = not outline.inputs
        duration = Duration(
            cycle=min(hookup.clocks.values(), default=round(second / USUAL_CLOCK)),
            time=design.time,
            ends_itself=testbench and any(_ENDS_ITSELF.search(sources.text_of(file)) for file in design.sources),
        )
        circuit = rig.circuit(_room_for_faults(rig)[0], hookup.chains)
        order = session.Order(circuit, outline, hookup, duration, tapped=build.simulator != "ghdl")
        if order.tapped:
            build = wrapped(build, outline, hookup, circuit)

        def simulate(function: Callable[..., Any], order: session.Order) -> Any:
            return _simulate(build, function, order, testbench, timeout, progress)

        if rig.chain.chips is None:
            chips = simulate(session.count_chips, order)
            circuit = rig.circuit(chips, hookup.chains)
            notes.append(_length_note(circuit, known=chips is not None))
        scoreboard = expecting(frames, rig, circuit) if frames else None
        outcome: session.Outcome = simulate(
            session.judge,
            replace(
                order,
                circuit=circuit,
                scoreboard=scoreboard,
                duration=replace(duration, expected=scoreboard.expected if scoreboard else 0),
                vcd=vcd and stack.enter_context(atomic(vcd)).absolute(),
            ),
        )
    return Verified(outcome.result, outline.top, (*notes, *outcome.notes))


def _room_for_faults(rig: Rig) -> tuple[int, int]:
    """Chips and chains to assume until they are known."""
    return max((it.chip + 1 for it in rig.faults), default=1), max((it.chain + 1 for it in rig.faults), default=1)


def _simulate(
    build: Build,
    function: Callable[..., Any],
    order: session.Order,
    testbench: bool,
    timeout: float,
    progress: Progress | None,
) -> Any:
    arguments = {"icarus": ["-none"], "ghdl": ["--ieee-asserts=disable"]}.get(build.simulator, [])  # -none: no dumps
    try:
        return run(build, function, order, plusargs=arguments, progress=progress, stall=timeout)
    except SimulationError as error:
        if testbench and error.value is not None and _CUSTOMARY_END.search(str(error)):
            return error.value
        raise


def _length_note(circuit: Circuit, known: bool) -> str:
    reason = "from the frame length" if known else "since no frame shows the length"
    return f"{counted(circuit.chips, 'chip')} a chain, {reason}. Give --chips if that is wrong."
