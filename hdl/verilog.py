"""An Amaranth component as one Verilog text that any simulator starts cleanly and any linter accepts."""

import re

from amaranth._toolchain.yosys import find_yosys
from amaranth.back import rtlil
from amaranth.hdl import Shape, Value
from amaranth.hdl._ir import PortDirection
from amaranth.lib import data, wiring

# Amaranth's own script keeps combinational logic as `always @*`. A SystemVerilog simulator runs such a block only
# once an input changes, so its outputs start as X. Continuous assignments have no such start.
_SCRIPT = """
proc -norom -noopt
memory_collect
clean_zerowidth
attrmap -remove generator -remove top -remove src -remove full_case
attrmap -modattr -remove generator -remove top -remove src
write_verilog -noparallelcase
"""

_DIRECTIONS = {wiring.In: PortDirection.Input, wiring.Out: PortDirection.Output}
_LINES = re.MULTILINE | re.DOTALL
_SHIFTS = ("shl", "shr", "sshr", "shift")
_COMPARISONS = ("eq", "ne", "lt", "le", "gt", "ge")
_OPERATOR = re.compile(
    rf"^ *cell \$({'|'.join(('add', 'sub', 'mul', 'neg', *_SHIFTS, *_COMPARISONS))}) .*?^ *end$", _LINES
)
_EMPTY_WIRE = re.compile(r"^ *(?:wire|reg) \[-1:0\] .*\n", re.MULTILINE)


def port_name(member: str) -> str:
    """A member's name in Verilog. `clk` is the logic's clock there, so a chip's CLK becomes `led_clk`."""
    return "led_clk" if member == "clk" else member


def convert(component: wiring.Component, name: str = "tlctwin", header: str = "") -> str:
    """The module `name`, with `clk`, `rst` and a port for each member, such as `pixels_valid` and `pixels_data`.

    Each line of `header` becomes a comment.
    """
    inner = f"{name}_logic"
    members = {port_name("_".join(map(str, path))): rest for path, *rest in component.signature.flatten(component)}
    ports = {port: (Value.cast(value), _DIRECTIONS[member.flow]) for port, (member, value) in members.items()}
    netlist = rtlil.convert(component, name=inner, ports=ports, emit_src=False)
    netlist = _OPERATOR.sub(_with_even_widths, netlist)
    netlist = re.sub(rf"\\{inner}\.\S+", lambda module: module[0].replace(".", "_"), netlist)
    yosys = find_yosys(lambda version: version >= (0, 40))
    text: str = yosys.run(["-q", "-"], f"read_rtlil <<rtlil\n{netlist}\nrtlil\n{_SCRIPT}")
    _, _, modules = text.partition("\n")  # the first line names the build of Yosys
    comment = "".join(f"// {line}".rstrip() + "\n" for line in header.splitlines())
    return (
        comment
        + _top_module(name, inner, {port: member for port, (member, _) in members.items()})
        + _EMPTY_WIRE.sub("", modules)
    )


def _top_module(name: str, inner: str, members: dict[str, wiring.Member]) -> str:
    """The part that people read: the ports in their own order, each field of a stream's payload as one."""
    ports, connections = ["input  wire clk", "input  wire rst"], [".clk(clk)", ".rst(rst)"]
    for whole, member in members.items():
        if whole.endswith("payload") and isinstance(member.shape, data.Layout):
            widths = {f"{whole.removesuffix('payload')}{key}": field.width for key, field in member.shape}
        else:
            widths = {whole: Shape.cast(member.shape).width}
        for port, width in widths.items():
            direction = "input " if member.flow == wiring.In else "output"
            ports.append(f"{direction} wire {f'[{width - 1}:0] ' if width > 1 else ''}{port}")
        wires = ", ".join(reversed(widths))
        connections.append(f".{whole}({{{wires}}})" if len(widths) > 1 else f".{whole}({wires})")
    port_list, connection_list = ",\n  ".join(ports), ",\n    ".join(connections)
    return f"module {name} (\n  {port_list}\n);\n  {inner} inner (\n    {connection_list}\n  );\nendmodule\n"


def _with_even_widths(match: re.Match[str]) -> str:
    """Amaranth leaves it to Verilog to extend operands and to cut results, which linters take for mistakes."""
    kind, cell = match[1], match[0]
    widths = {port: int(width) for port, width in re.findall(r"parameter \\([ABY])_WIDTH (\d+)", cell)}
    if kind in _SHIFTS:
        del widths["B"]
    if kind in _COMPARISONS:
        del widths["Y"]
    wanted = max(widths.values())
    for port, width in widths.items():
        if width == wanted:
            continue
        if port == "Y":
            padding = f"$cut{match.start()}"
            cell = f"  wire width {wanted - width} {padding}\n{cell}"
        else:
            padding = " ".join([_extension(cell, port)] * (wanted - width))
        cell = re.sub(rf"(parameter \\{port}_WIDTH) \d+", rf"\1 {wanted}", cell)
        before, connect, after = cell.partition(f"connect \\{port} ")
        cell = before + connect + f"{{ {padding} " + after.replace("\n", " }\n", 1)
    return cell


def _extension(cell: str, port: str) -> str:
    """The bit that extends an operand: 0, or a signed one's top bit."""
    top = re.search(rf"parameter \\{port}_SIGNED 1$.*connect \\{port} (?:{{ )?(?:\d+'([01])|(\S+ \[\d+))", cell, _LINES)
    if top is None:
        return "1'0"
    return f"1'{top[1]}" if top[1] else f"{top[2]}]"
