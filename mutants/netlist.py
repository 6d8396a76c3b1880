"""The core as gates, with a switch for each mutation."""

import re
from collections.abc import Sequence
from pathlib import Path

from tlctwin.bitstream.toolchain import Toolchain
from tlctwin.tb.core.wrapper import DESIGN

SELECT_BITS = 16

# Memories stay whole, as they do in an FPGA. `mutate` loses initial values, so all are made 0 and are given after it.
_SYNTHESIS = f"""\
read_verilog core.v
synth -flatten -top {DESIGN} -run :fine
opt -full
techmap
opt -fast
zinit -all
abc -g AND,OR,XOR,MUX
opt_clean
setattr -unset init
rename {DESIGN} gates
write_rtlil gates.il
"""


def yosys(folder: Path, script: str) -> str:
    (folder / "script.ys").write_text(script)
    return Toolchain(folder).run("", "yosys", ["script.ys"])


class Netlist:
    """Works in `folder`."""

    def __init__(self, verilog: str, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "core.v").write_text(verilog)
        yosys(folder, _SYNTHESIS)

    def mutations(self, count: int, seed: int) -> list[str]:
        """Yosys commands, each of which changes one pin of a gate or a flip-flop. Clock pins are left alone."""
        yosys(self.folder, f"read_rtlil gates.il\nmutate -list {2 * count} -seed {seed} -o mutations.ys t:$_*\n")
        listed = (self.folder / "mutations.ys").read_text().splitlines()
        return [re.sub(r" -src \S+", "", line) for line in listed if " -port C " not in line][:count]

    def switchable(self, mutations: Sequence[str]) -> str:
        """The module `gates`, whose input `mutant` turns on that mutation, counting from 1."""
        commands = "".join(f"{line} -ctrl mutant {SELECT_BITS} {n}\n" for n, line in enumerate(mutations, 1))
        finish = "setundef -zero -init\nopt_clean -purge\nwrite_verilog -noattr mutants.v\n"
        yosys(self.folder, f"read_rtlil gates.il\n{commands}{finish}")
        return (self.folder / "mutants.v").read_text()
