"""Takes a design to the simulator that can run it: GHDL for VHDL alone, and else one for Verilog."""

from dataclasses import replace
from pathlib import Path

from tlctwin.models.errors import InputError, suggestion

from . import elaboration, ghdl, interfaces
from .design import Design
from .elaboration import LEAST_SECONDS, Elaboration
from .endings import verilog_ends_itself
from .mixed import Mixture
from .ports import only_top
from .sources import PYTHON, VERILOG, VHDL, language_of, simulators_for
from .vhdl.components import formals
from .vhdl.text import is_vhdl


def elaborate(
    design: Design, simulator: str | None, cwd: Path, timeout: float, *, flat: bool = True, synthesised: bool = False
) -> Elaboration:
    """With `flat`, each member of a record, a struct or an interface among the top's ports becomes a port.

    With `synthesised`, VHDL always becomes Verilog.
    """
    if language_of(design.sources) == PYTHON:
        return elaboration.elaborate(design, simulator, cwd, timeout)
    if not any(map(is_vhdl, design.sources)):
        return _verilog(design, simulator, cwd, timeout, flat)
    mixture = Mixture(design, cwd, max(timeout, LEAST_SECONDS))
    top = _top(design, mixture)
    if top in mixture.units:
        found = _verilog(mixture.in_verilog(top, design.parameters), simulator, cwd, timeout, flat)
    else:
        found = _vhdl(design, mixture, top, simulator, cwd, timeout, flat, synthesised)
    return found._replace(notes=[f"The top is {top}."] * (not design.top) + mixture.notes + found.notes)


def simulated_language(design: Design, simulator: str | None) -> str:
    """As far as that is known with no compiler."""
    if not any(map(is_vhdl, design.sources)):
        return language_of(design.sources)
    mixture = Mixture(design, Path(), LEAST_SECONDS)
    top = _top(design, mixture)
    return VERILOG if top in mixture.units or (simulator != "ghdl" and _modules_below(top, mixture)) else VHDL


def _top(design: Design, mixture: Mixture) -> str:
    top = design.top or only_top(mixture.tops())
    if top in mixture.units:
        return top
    if top.lower() not in mixture.vhdl.entities:
        choices = [*mixture.units, *mixture.vhdl.entities]
        raise InputError(f"The sources have no entity or module '{top}'. {suggestion(top, choices)}")
    return top.lower()


def _modules_below(entity: str, mixture: Mixture) -> list[str]:
    needs = mixture.vhdl.needs(entity)
    return [name for name in sorted(needs.foreign) if mixture.header(name, formals(needs.uses(name)))]


def _vhdl(
    design: Design,
    mixture: Mixture,
    top: str,
    simulator: str | None,
    cwd: Path,
    timeout: float,
    flat: bool,
    synthesised: bool,
) -> Elaboration:
    if not (modules := _modules_below(top, mixture)):
        simulators_for(VHDL, simulator)
    with mixture.analysed(top) as analysed:
        build, ports, unbound = ghdl.elaborate(analysed, design.parameters, flat=flat)
        is_all_vhdl = not modules or (simulator in (None, "ghdl") and not unbound)  # a generate may leave them out
        if is_all_vhdl and not synthesised:
            return Elaboration(build, ports, [])
        if simulator == "ghdl":
            raise InputError(f"--sim ghdl cannot run the Verilog of {', '.join(modules)}. Choose icarus or verilator.")
        ranges = {
            names[1]: (signal.left, signal.right or 0)
            for signal, names in ports.signals.items()
            if len(names) == 2 and signal.left is not None
        }
        verilog = mixture.converted(analysed, build, top, ranges).verilog
    return _verilog(mixture.in_verilog(top, {}, verilog), simulator, cwd, timeout, flat=False)


def _verilog(design: Design, simulator: str | None, cwd: Path, timeout: float, flat: bool) -> Elaboration:
    shimmed = interfaces.shimmed(design) if flat else None
    build, ports, notes = elaboration.elaborate(shimmed[0] if shimmed else design, simulator, cwd, timeout)
    ports = ports.as_written(shimmed[1] if shimmed else ports.top)
    if ports.is_testbench:
        testbench = replace(design, top=ports.top)
        ports.ends_itself = verilog_ends_itself(testbench)
        if build.simulator == "icarus":
            interfaces.add_members(testbench, ports)
    return Elaboration(build, ports, [f"The top is {ports.top}."] * bool(shimmed and not design.top) + notes)
