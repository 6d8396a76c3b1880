"""Proves that a mutant gives the core's outputs for all inputs and all time."""

import re
import resource
import subprocess
from functools import partial
from pathlib import Path

from tlctwin.tb.core.wrapper import Ports
from tlctwin.tools import conda

from .netlist import yosys

_SEARCH = "read_aiger miter.aig; scleanup; lcorr; dc2; scorr; addflop; pdr -a"  # pdr needs at least one flop
_CPU_SECONDS = 6  # that ABC may search; a mutant that it cannot decide counts as a survivor
_REPORT = re.compile("diagnostics_(kind|row|chain|chip|channel)")

_MITER = """\
read_rtlil gates.il
copy gates original
{mutation}
read_verilog miter.v
hierarchy -top miter
flatten
memory_map
techmap
dffunmap
setundef -zero -init
aigmap
opt_clean
write_aiger -zinit miter.aig
"""


def is_equivalent(folder: Path, ports: Ports, mutation: str) -> bool:
    """`folder` is a `Netlist`'s."""
    (folder / "miter.v").write_text(_miter(ports))
    yosys(folder, _MITER.format(mutation=mutation))
    # YoWASP's Yosys has no ABC that can be run by itself.
    abc = conda.fetch("yosys", "0.69", "Try again with a network.") / "bin" / "yosys-abc"
    limit = partial(resource.setrlimit, resource.RLIMIT_CPU, (_CPU_SECONDS, _CPU_SECONDS))
    search = subprocess.run([abc, "-c", _SEARCH], cwd=folder, preexec_fn=limit, capture_output=True, text=True)
    return "All = 1. Proved = 1." in search.stdout


def _miter(ports: Ports) -> str:
    """Its output is high when the two differ. A report's fields mean something only with `valid`."""
    inputs = {"clk": 1, **ports.inputs}
    lines = [f"module miter (output differ, {', '.join(f'input [{n - 1}:0] {name}' for name, n in inputs.items())});"]
    for module in "original", "gates":
        lines += [f"  wire [{width - 1}:0] {module}_{name};" for name, width in ports.outputs.items()]
        wires = [*(f".{name}({name})" for name in inputs), *(f".{name}({module}_{name})" for name in ports.outputs)]
        lines.append(f"  {module} {module} ({', '.join(wires)});")
    differences = (
        f"original_{name} != gates_{name}" + " && original_diagnostics_valid" * bool(_REPORT.fullmatch(name))
        for name in ports.outputs
    )
    return "\n".join([*lines, f"  assign differ = {' || '.join(differences)};", "endmodule", ""])
