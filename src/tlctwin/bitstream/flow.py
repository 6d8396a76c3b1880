"""Synthesis, place and route, and packing. The same design gives the same bytes."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from amaranth.back import rtlil
from amaranth.hdl import Elaboratable
from amaranth.lib.wiring import Component

from tlctwin.models.errors import InputError

from .families import CONSTRAINTS, NETLIST, FpgaFamily, Pad
from .toolchain import Toolchain, ToolError

TOP = "top"
NETLIST_VERILOG = "netlist.v"
SEEDS = range(1, 5)
WITHIN_LUCK = 0.9  # of the clock: another seed seldom gains more

_NO_ROOM = re.compile("unable to (place|find (a )?legal)|failed to expand", re.IGNORECASE)


class Usage(NamedTuple):
    used: int
    available: int

    @property
    def fits(self) -> bool:
        return self.used <= self.available


@dataclass(frozen=True)
class Fit:
    """What nextpnr made of a design."""

    luts: Usage
    rams: Usage
    fmax_hz: float | None = None  # None: it was not placed
    slowest: str = ""  # the register at which the critical path starts
    holds: bool = True  # no hold time is broken

    def meets(self, clock_hz: float) -> bool:
        return self.holds and (self.fmax_hz or 0) >= clock_hz


def synthesise(toolchain: Toolchain, family: FpgaFamily, design: Elaboratable) -> None:
    """Write the netlist, as JSON and as Verilog."""
    ports = None if isinstance(design, Component) else ()
    (toolchain.folder / "design.il").write_text(rtlil.convert(design, name=TOP, ports=ports, emit_src=False), "utf-8")
    steps = (
        "read_rtlil design.il",
        *family.synthesis,
        f"hierarchy -check -top {TOP}",
        "blackbox =A:whitebox",
        f"write_json {NETLIST}",
        f"write_verilog -noattr {NETLIST_VERILOG}",
    )
    toolchain.run("Synthesising", "yosys", ["-q", "-p", "; ".join(steps)])


def place_and_route(toolchain: Toolchain, family: FpgaFamily, pads: Mapping[str, Pad], clock_hz: float) -> Fit:
    """The first placement that meets the clock, or else the best."""
    constraints = "".join(f"{family.constraint(port, pad)}\n" for port, pad in pads.items())
    (toolchain.folder / CONSTRAINTS).write_text(constraints, "utf-8")
    fits = []
    for seed in SEEDS:
        fits.append(fit := _attempt(toolchain, family, pads, clock_hz, seed))
        if fit.meets(clock_hz):
            return fit
        if (fit.fmax_hz or 0) < WITHIN_LUCK * clock_hz:
            break
    return max(fits, key=lambda fit: fit.fmax_hz or 0)


def pack(toolchain: Toolchain, family: FpgaFamily) -> Path:
    bitstream = toolchain.folder / f"{TOP}{family.suffix}"
    toolchain.run("Packing", family.packer, family.packer_arguments(bitstream.name))
    return bitstream


def _attempt(toolchain: Toolchain, family: FpgaFamily, pads: Mapping[str, Pad], clock_hz: float, seed: int) -> Fit:
    arguments = [*family.router_arguments(), "--json", NETLIST, "--report", "report.json", "--seed", str(seed)]
    arguments += ["--freq", f"{clock_hz / 1e6:.6f}", "--timing-allow-fail"]
    try:
        log = toolchain.run("Placing and routing", family.router, arguments)
    except ToolError as error:
        _blame_pin(family, pads, error.output)
        fit = _usage(family, error.output)
        crowded = 2 * fit.luts.used > fit.luts.available and _NO_ROOM.search(error.output)
        if crowded or not fit.rams.fits:
            return fit
        raise
    report = json.loads((toolchain.folder / "report.json").read_text("utf-8"))
    path = next(path for path in report["critical_paths"] if path["from"] == path["to"] != "<async>")
    net = next(step["net"] for step in path["path"] if step["type"] == "routing")
    return replace(
        _usage(family, log),
        fmax_hz=min(clock["achieved"] for clock in report["fmax"].values()) * 1e6,
        slowest=re.sub(r"\.?[$\[].*", "", net),
        holds="Hold/min time violation" not in log,
    )


def _usage(family: FpgaFamily, log: str) -> Fit:
    """From the log, since a design that does not fit gets no report."""
    sites = {name: Usage(int(used), int(most)) for name, used, most in re.findall(r"(\w+): +(\d+)/ *(\d+) ", log)}
    return Fit(sites.get(family.lut_sites, Usage(0, 0)), sites.get(family.ram_sites, Usage(0, 0)))


def _blame_pin(family: FpgaFamily, pads: Mapping[str, Pad], log: str) -> None:
    for complaint in re.findall(r"^ERROR: .*(?:not have a pin|not exist|not found|[Uu]nknown).*", log, re.MULTILINE):
        for port, pad in pads.items():
            if re.search(rf"['\": ]{pad.pin}\b(?!\))", complaint):
                wire = port.removeprefix("pin_").upper()
                raise InputError(f"The {family.device} in this package has no I/O pin '{pad.pin}' for {wire}.")
