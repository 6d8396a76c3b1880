"""A build in words, and as JSON."""

import shlex
from collections.abc import Iterator
from typing import Any

from tlctwin.hdl.board.player import Animation
from tlctwin.hdl.board.top import BoardWire
from tlctwin.hdl.performance import performance
from tlctwin.models.board.current import full_currents
from tlctwin.report import wording
from tlctwin.report.board import span
from tlctwin.report.json import FORMAT, summary
from tlctwin.support.units import counted, format_quantity

from .flow import Usage
from .outcome import BuildOutcome
from .project import Project

PULL_OHMS = 2200  # an ECP5 pulls its pins down with up to 150 µA while it loads
FPGA_VOLTS = 3.3
_HIGH_SHARE = 0.8  # of VCC, that every one of the chips takes for high
_CLAMP_VOLTS = 0.3  # above VCC, the most that an input stands


def title(project: Project) -> str:
    return f"{project.target.board.title} ({project.target.family.device}): {wording.hardware(project.circuit)}"


def wiring(project: Project) -> list[tuple[str, ...]]:
    """The rows of the wiring table, with its heading."""
    rows = [(place, pad.pin, line.name, _destination(project, line)) for line, pad, place in project.connections]
    return [("Board", "FPGA pin", "Signal", "Goes to"), *rows, ("GND", "", "GND", "every chip, and the LEDs' supply")]


def _destination(project: Project, line: BoardWire) -> str:
    pins = project.circuit.part.pins
    chain = "" if line.number is None else f" of chain {line.number}"
    baud = project.settings.controller.uart.baud
    return {
        pins.data: f"{pins.data} of the first chip{chain}; each {pins.data_out} to the next {pins.data}",
        pins.data_out: f"{pins.data_out} of the last chip{chain}",
        "ROW": f"the row driver, active {'low' if line.parked else 'high'}",
        "RX": f"the host's TX, at {baud} baud",
        "TX": "the host's RX",
    }.get(line.signal, f"{line.signal} of every chip")


def parts(project: Project) -> Iterator[str]:
    """What else goes on the user's board."""
    circuit, board = project.circuit, project.target.board
    blank, volts = circuit.part.pins.blank, board.buffer_volts or FPGA_VOLTS
    yield (
        f"Reference resistor: {span(circuit.outputs.r_ref, 'Ω', 4)} from each chip's "
        f"{'R-EXT' if circuit.part.trim_per_chip else 'IREF'} to GND, "
        f"for up to {span(full_currents(circuit).round(4), 'A', 4)} an output."
    )
    side = ", on the FPGA's side of the board's buffer," if board.buffer_volts else ""
    yield (
        f"Pull-up: {format_quantity(PULL_OHMS, 'Ω')} from {blank} to {FPGA_VOLTS} V{side} "
        "keeps the LEDs dark while the FPGA loads."
    )
    if not _HIGH_SHARE * circuit.vcc <= volts <= circuit.vcc + _CLAMP_VOLTS:
        yield f"Level shifters: the board drives {volts:g} V, and the chips run at {circuit.vcc:g} V (supply.vcc)."
    if board.note:
        yield board.note


def figures(outcome: BuildOutcome) -> Iterator[tuple[str, str]]:
    settings, fit = outcome.project.settings, outcome.fit
    show, speed = settings.show, performance(settings.controller.core)
    stored = f"{counted(len(show.frames), 'frame')} from ROM" if isinstance(show, Animation) else "a travelling wave"
    yield "Shows", stored + (", until Adalight or TPM2 frames arrive" if settings.has_uart else "")
    yield "Refresh", f"{format_quantity(speed.refresh_hz, 'Hz')}, {counted(settings.controller.core.bits, 'bit')} deep"
    if fit is None:
        return
    yield "LUTs", _share(fit.luts)
    yield "Block RAM", _share(fit.rams)
    if fit.fmax_hz is not None:
        oscillator = f"the {format_quantity(settings.fabric.oscillator_hz, 'Hz')} oscillator"
        source = f"from {oscillator} by the PLL" if settings.clock.pll else f"straight from {oscillator}"
        yield "Clock", f"{fit.fmax_hz / 1e6:.2f} MHz reached, {settings.clock.hz / 1e6:.2f} MHz needed ({source})"
    if outcome.flash_command:
        yield "Flash with", shlex.join(outcome.flash_command)


def _share(usage: Usage) -> str:
    return f"{usage.used} of {usage.available}"


def as_json(outcome: BuildOutcome) -> dict[str, Any]:
    project, fit, verification = outcome.project, outcome.fit, outcome.verification
    return {
        "format": FORMAT,
        "verdict": "fail" if outcome.failure else "pass",
        "failure": outcome.failure,
        "board": project.target.board.name,
        "device": project.target.family.device,
        "chip": project.circuit.part.name,
        "chips": project.circuit.chips,
        "chains": project.circuit.chains,
        "bitstream": outcome.bitstream and str(outcome.bitstream),
        "luts": fit and fit.luts.used,
        "luts_available": fit and fit.luts.available,
        "block_rams": fit and fit.rams.used,
        "block_rams_available": fit and fit.rams.available,
        "fmax_mhz": fit and fit.fmax_hz and round(fit.fmax_hz / 1e6, 3),
        "clock_mhz": round(project.settings.clock.hz / 1e6, 3),
        "refresh_hz": performance(project.settings.controller.core).refresh_hz,
        "wiring": [
            {"signal": line.name, "board_pin": place, "fpga_pin": pad.pin} for line, pad, place in project.connections
        ],
        "flash_command": outcome.flash_command,
        "verification": verification
        and {"checked": verification.checked, "notes": verification.notes, **summary(verification.result)},
    }
