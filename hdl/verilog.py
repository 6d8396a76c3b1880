"""An Amaranth component as one Verilog text that any simulator starts cleanly and any linter accepts."""

import re
from collections.abc import Iterator
from typing import Any

from amaranth._toolchain.yosys import find_yosys
from amaranth.back import rtlil
from amaranth.hdl import Module, Signal, Value
from amaranth.lib import data, wiring

# Amaranth's own script keeps combinational logic as `always @*`. A SystemVerilog simulator runs such a block only
# once an input changes, so its outputs start as X. Continuous assignments have no such start.
_SCRIPT = """
proc -norom -noopt
memory_collect
attrmap -remove generator -remove top -remove src -remove full_case
attrmap -modattr -remove generator -remove top -remove src
write_verilog -norename -noparallelcase
"""

_ARITHMETIC = ("add", "sub", "mul", "neg", "shl", "shr", "sshr", "shift")
_COMPARISONS = ("eq", "ne", "lt", "le", "gt", "ge")
_OPERATOR = re.compile(rf"^ *cell \$({'|'.join(_ARITHMETIC + _COMPARISONS)}) .*?^ *end$", re.MULTILINE | re.DOTALL)


def convert(component: wiring.Component, name: str = "tlctwin", header: str = "") -> str:
    """The module `name`, with `clk`, `rst` and a port for each member, such as `pixels_valid` and `pixels_data`.

    Each line of `header` becomes a comment.
    """
    top = Module()
    top.submodules.top = component
    ports = []
    for port_name, flow, value in _members(component):
        port = Signal(len(value), name=port_name)
        top.d.comb += value.eq(port) if flow == wiring.In else port.eq(value)
        ports.append(port)
    netlist = _OPERATOR.sub(_with_full_operands, rtlil.convert(top, name=name, ports=ports, emit_src=False))
    yosys = find_yosys(lambda version: version >= (0, 40))
    text = yosys.run(["-q", "-"], f"read_rtlil <<rtlil\n{netlist}\nrtlil\n{_SCRIPT}")
    comment = "".join(f"// {line}".rstrip() + "\n" for line in header.splitlines())
    return comment + str(text[text.index("\n") :])  # the first line names the build of Yosys


def _members(component: wiring.Component) -> Iterator[tuple[str, Any, Any]]:
    """Each port's name, direction and value. The fields of a stream's payload are ports of their own."""
    for path, member, value in component.signature.flatten(component):
        words = [str(word) for word in path]
        if words[-1] == "payload" and isinstance(member.shape, data.Layout):
            fields = [([*words[:-1], str(field)], value[field]) for field, _ in member.shape]
        else:
            fields = [(words, value)]
        for field_words, field in fields:
            if isinstance(value, Signal | data.View) and len(Value.cast(field)):
                yield "_".join(field_words), member.flow, Value.cast(field)


def _with_full_operands(match: re.Match[str]) -> str:
    """Amaranth trims operands and leaves it to Verilog to extend them again, which linters take for a slip."""
    kind, cell = match[1], match[0]
    widths = {port: int(width) for port, width in re.findall(r"parameter \\([ABY])_WIDTH (\d+)", cell)}
    operands = [port for port in "AB" if port in widths and not (port == "B" and "sh" in kind)]
    wanted = max(widths[port] for port in operands + ["Y"])
    for port in operands:
        missing = wanted - widths[port]
        if missing and not re.search(rf"parameter \\{port}_SIGNED (1'1|1)$", cell, re.MULTILINE):
            cell = re.sub(rf"(parameter \\{port}_WIDTH) \d+", rf"\1 {wanted}", cell)
            cell = re.sub(rf"(connect \\{port}) (.*)", rf"\1 {{ {missing}'{'0' * missing} \2 }}", cell)
    return cell
