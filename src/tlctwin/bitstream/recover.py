"""What was built, as Verilog: the bitstream itself where IceStorm can read it, else the synthesised netlist."""

import re
import shutil
from pathlib import Path
from typing import NamedTuple

from .cells import with_stand_ins
from .families import Ice40Family
from .flow import NETLIST_VERILOG, TOP
from .project import Project
from .toolchain import Toolchain


class Recovered(NamedTuple):
    verilog: str
    checked: str  # "bitstream" or "netlist"
    description: str


def recover(toolchain: Toolchain, project: Project, bitstream: Path) -> Recovered:
    family, icebox_vlog = project.target.family, shutil.which("icebox_vlog")
    if not isinstance(family, Ice40Family):
        reason = "Any block RAM in it is tlctwin's own model"
    elif project.target.oscillator is None:
        reason = "IceStorm cannot read the internal oscillator back"
    elif icebox_vlog is None:
        reason = "Install IceStorm (icebox_vlog) to check the bitstream itself"
    else:
        verilog = _read_back(toolchain, project, family, icebox_vlog, bitstream)
        description = "the bitstream itself, turned back into Verilog by IceStorm's icebox_vlog"
        return Recovered(with_stand_ins(verilog), "bitstream", description)
    verilog = (toolchain.folder / NETLIST_VERILOG).read_text("utf-8")
    description = f"the synthesised netlist, not the bitstream: placing, routing and packing are not covered. {reason}"
    return Recovered(with_stand_ins(verilog), "netlist", description)


def _read_back(toolchain: Toolchain, project: Project, family: Ice40Family, icebox_vlog: str, bitstream: Path) -> str:
    stage = "Reading the bitstream back"
    toolchain.run(stage, "icepack", ["-u", bitstream.name, "unpacked.asc"])
    names = "".join(f"set_io {port} {pad.pin}\n" for port, pad in project.pads.items())
    (toolchain.folder / "names.pcf").write_text(names, "utf-8")
    arguments = ["-s", "-n", TOP, "-d", family.package, "-p", "names.pcf", "unpacked.asc"]
    verilog = toolchain.call(stage, "icebox_vlog", [icebox_vlog, *arguments])

    # It declares each port a second time, which Verilog forbids.
    verilog = re.sub(r"^wire .*", lambda line: re.sub(r"\bpin_", "unused_", line[0]), verilog, flags=re.MULTILINE)
    # It gives an I/O cell's register no power-on state, and moves the inverter that follows one to its input.
    register = r"^reg (\w+);(\nalways .* \1 <= (!?))"
    return re.sub(register, lambda found: f"reg {found[1]} = {len(found[3])};{found[2]}", verilog, flags=re.MULTILINE)
