"""Streams frames through our controller into the models, and judges the light."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tlctwin import tools
from tlctwin.dump import VcdWriter
from tlctwin.files import atomic
from tlctwin.frames import Frames
from tlctwin.hdl.options import ControllerSettings
from tlctwin.models.circuit import Circuit
from tlctwin.models.datasheet import second
from tlctwin.models.errors import InputError
from tlctwin.models.result import Result
from tlctwin.models.trace import SYNC, Trace
from tlctwin.progress import Progress
from tlctwin.tb.core.diagnosis import Diagnosis, describe
from tlctwin.tb.core.harness import simulate
from tlctwin.tb.core.scenario import Diagnose, Scenario, Send, Step, Wait
from tlctwin.units import format_quantity

if TYPE_CHECKING:
    from tlctwin.rig import Rig

ICARUS_CLOCKS = 100_000  # a longer run repays Verilator's slower build


@dataclass(frozen=True)
class Simulated:
    result: Result
    simulator: str  # "icarus", "verilator" or "batch"
    notes: tuple[str, ...]  # what ran, and what the diagnostics found
    diagnostics: dict[str, Any] | None  # as in the JSON result; None if they did not run


def sim(
    frames: Frames, rig: "Rig", *, batch: bool = False, vcd: Path | None = None, progress: Progress | None = None
) -> Simulated:
    """Run the design that `export` writes for the rig. With diagnostics, they run after the last frame and fault."""
    circuit = rig.circuit()
    settings, changes = _design(rig, raw=frames.pixels is None)
    if frames.pixels is None or settings.picture.gamma is None:
        samples: Any = frames.levels(settings.core.bits, rig.picture.gamma)
    else:
        samples = frames.pixels
    last_fault = max((fault.start for fault in circuit.faults), default=0)
    steps: list[Step] = [*map(Send, samples), Wait(until=last_fault)]
    if settings.core.diagnostics and not _has_host_port(settings):
        steps.append(Diagnose())

    simulator = _simulator(rig, settings, len(frames), last_fault, batch)
    with ExitStack() as stack:
        outputs = circuit.part.pins.outputs if settings.core.diagnostics else ()
        listener = partial(_dumping, stack.enter_context(atomic(vcd)), circuit, (SYNC, *outputs)) if vcd else None
        scenario = Scenario(circuit=circuit, settings=settings, steps=steps)
        outcome = simulate(scenario, simulator, listener=listener, progress=progress)

    result, core = outcome.result, settings.core
    title = "Verilator, in batch" if batch else tools.SIMULATORS[simulator].title
    notes = (f"{core.bits} bits at {format_quantity(core.clock_hz, 'Hz')}, on {title}", *changes)
    if not outcome.diagnoses:
        unchecked = (f"Injected {describe(fault)}; the diagnostics did not run" for fault in circuit.faults)
        return Simulated(result, simulator, (*notes, *unchecked), None)
    (diagnosis,) = outcome.diagnoses
    result = replace(
        result,
        findings=[*diagnosis.findings(circuit), *result.findings],
        frames_expected=len(frames),  # the scoreboard also waited for the last one to come back
        frames_matched=min(result.frames_matched or 0, len(frames)),
    )
    return Simulated(result, simulator, (*notes, *_in_words(diagnosis, circuit)), _as_json(diagnosis, circuit))


def _design(rig: "Rig", raw: bool) -> tuple[ControllerSettings, list[str]]:
    """The rig's controller, and how it had to be changed for this run."""
    if rig.faults and rig.core.diagnostics is None:
        rig = rig.override(core={"diagnostics": True})
    settings, changes = rig.controller_settings(), []
    if rig.faults and settings.core.diagnostics and _has_host_port(settings):
        settings = replace(settings, bus=None, pixels="stream" if settings.pixels == "uart" else settings.pixels)
        changes.append("The bus or serial port is left out, so that the diagnostics can be read directly")
    if raw and settings.picture.gamma is not None:
        picture = replace(settings.picture, gamma=None, colours=1, white_balance=None)
        pixels = "stream" if settings.pixels == "uart" else settings.pixels
        settings = replace(settings, core=replace(settings.core, led_order=None), picture=picture, pixels=pixels)
        changes.append("Raw levels pass by the gamma, the white balance and the pixel map")
    return settings, changes


def _has_host_port(settings: ControllerSettings) -> bool:
    return settings.bus is not None or settings.pixels == "uart"


def _simulator(rig: "Rig", settings: ControllerSettings, frames: int, least_time: int, batch: bool) -> str:
    from tlctwin.hdl.performance import performance

    chosen = rig.simulation.simulator
    if batch and chosen not in (None, "verilator"):
        raise InputError(f"A batch run needs Verilator, not {chosen}. Drop --batch, or give --sim verilator.")
    if batch:
        return "batch"
    if chosen == "ghdl":
        raise InputError("Our core is Verilog, which GHDL cannot run. Give --sim icarus or --sim verilator.")
    pace = performance(settings.core)
    clocks = pace.period * pace.frame_periods
    if settings.pixels == "uart":
        clocks = max(clocks, round(10 * settings.samples * settings.core.clock_hz / settings.uart.baud))
    clocks = max((frames + 2) * clocks, round(least_time * settings.core.clock_hz / second))
    return chosen or ("icarus" if clocks <= ICARUS_CLOCKS else "verilator")


@contextmanager
def _dumping(path: Path, circuit: Circuit, extra: tuple[str, ...]) -> Iterator[Callable[[Trace], None]]:
    with path.open("wb") as file:
        yield VcdWriter(file, circuit, extra=extra).write


def _in_words(diagnosis: Diagnosis, circuit: Circuit) -> list[str]:
    lines = []
    for fault in diagnosis.injected:
        if reports := diagnosis.reports_of(fault):
            verdict = f"the core found {reports[0]}" + (f" and {len(reports) - 1} more" if reports[1:] else "")
        elif excuse := diagnosis.excuse(fault, circuit):
            verdict = f"not found, since {excuse}"
        else:
            verdict = "the core MISSED it"
        lines.append(f"Injected {describe(fault)}: {verdict}")
    return lines or ([] if diagnosis.faults else ["The core's diagnostics found no fault"])


def _as_json(diagnosis: Diagnosis, circuit: Circuit) -> dict[str, Any]:
    injected = [
        {name: getattr(fault, name) for name in ("kind", "chain", "chip", "channel")}
        | {"located": bool(diagnosis.reports_of(fault)), "detectable": diagnosis.excuse(fault, circuit) is None}
        for fault in diagnosis.injected
    ]
    found = [{"kind": report.kind.label, **report.place} for report in sorted(diagnosis.faults)]
    return {"injected": injected, "found": found}
