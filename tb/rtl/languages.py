"""Takes a design to the simulator that can run it: GHDL for VHDL alone, and else one for Verilog."""

from dataclasses import replace
from pathlib import Path

from tlctwin.models.errors import InputError, suggestion

from . import elaboration, ghdl
from .design import Design
from .elaboration import LEAST_SECONDS, Elaboration
from .endings import verilog_ends_itself
from .ports import only_top
from .sources import VHDL, simulators_for
from .vhdl.libraries import Sources
from .vhdl.text import is_vhdl


def elaborate(design: Design, simulator: str | None, cwd: Path, timeout: float, *, flat: bool = True) -> Elaboration:
    """With `flat`, each member of a record, a struct or an interface among the top's ports becomes a port."""
    if not all(map(is_vhdl, design.sources)):
        found = elaboration.elaborate(design, simulator, cwd, timeout)
        written = replace(design, top=found.ports.top)
        found.ports.ends_itself = not found.ports.inputs and verilog_ends_itself(written)
        return found
    simulators_for(VHDL, simulator)
    vhdl = Sources(design)
    top = (design.top or only_top([it for it in vhdl.entities if it not in vhdl.used])).lower()
    if not vhdl.declaring(top):
        raise InputError(f"The sources have no entity '{design.top}'. {suggestion(top, vhdl.entities)}")
    needs = vhdl.needs(top)
    with ghdl.analysed(top, needs, {}, cwd, max(timeout, LEAST_SECONDS)) as analysed:
        build, ports = ghdl.elaborate(analysed, design.parameters, flat=flat)
    return Elaboration(build, ports, [f"The top is {top}."] * (not design.top) + needs.notes)
