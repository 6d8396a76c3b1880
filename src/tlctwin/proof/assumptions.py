"""What the user says of the design's inputs, as a Verilog module."""

import re
from collections.abc import Mapping, Sequence

from pyslang.syntax import SyntaxKind, SyntaxTree

from tlctwin.models.errors import InputError, suggestion
from tlctwin.tb.primitives.cell import nodes

NAME, CLOCK, HOLDS = "tlctwin_assumptions", "tlctwin_clock", "tlctwin_holds"

_PAST = re.compile(r"\$past\s*\(\s*(\w+)\s*\)")


def verilog(expressions: Sequence[str], widths: Mapping[str, int]) -> str:
    """Its inputs are these ports. `$past(port)` is that port a clock ago, and 0 at first."""
    ports = "".join(f", input wire [{width - 1}:0] \\{name} " for name, width in widths.items())
    earlier = dict.fromkeys(name for expression in expressions for name in _PAST.findall(expression))
    conditions = " && ".join("(" + _PAST.sub(r"tlctwin_past_\1", it) + ")" for it in expressions)
    return "\n".join(
        [
            f"module {NAME} (input wire {CLOCK}, output wire {HOLDS}{ports});",
            *(f"  reg [{widths[name] - 1}:0] tlctwin_past_{name} = 0;" for name in earlier),
            *(f"  always @(posedge {CLOCK}) tlctwin_past_{name} <= {name};" for name in earlier),
            f"  assign {HOLDS} = {conditions};",
            "endmodule\n",
        ]
    )


def ports_in(expressions: Sequence[str], widths: Mapping[str, int]) -> dict[str, int]:
    """Those that the expressions read, with their widths."""
    found = {}
    for expression in expressions:
        plain = _PAST.sub(r"\1", expression)
        tree = SyntaxTree.fromText(f"module m; initial if ({plain}); endmodule")
        if any(it.isError() for it in tree.diagnostics) or re.search(r"[;`$]|//|/\*", plain):
            raise InputError(f"--assume '{expression}' is no Verilog expression of the top's ports and $past(port).")
        for node in nodes(tree.root, SyntaxKind.IdentifierName, SyntaxKind.IdentifierSelectName):
            if (name := node.identifier.valueText) not in widths:
                raise InputError(f"--assume '{expression}': the top has no port '{name}'. {suggestion(name, widths)}")
            found[name] = widths[name]
    return found
