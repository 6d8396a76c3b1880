"""A module of GHDL's netlist as Verilog.

GHDL has a Verilog writer, but its result differs from the VHDL with no warning. In release 2.0 it loses each
`when others`, divides signed numbers as unsigned, and never stores `word(n) <= bit`.
As in VHDL, a comparison with an unknown bit is false here, and an unknown condition takes the `else`.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from tlctwin.models.errors import InputError

from .netlist import Cell, Module, Net

_SIGNED = "$signed({0})", "$signed({1})"
_REMAINDER = "$signed({0}) % $signed({1})"
_OPERATORS = {"and": "&", "or": "|", "xor": "^", "add": "+", "addidx": "+", "sub": "-", "umul": "*", "udiv": "/"}
_OPERATORS |= {"umod": "%", "lsl": "<<", "lsr": ">>"}
_ORDERS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_GATES = {
    **{kind: f"{{0}} {sign} {{1}}" for kind, sign in _OPERATORS.items()},
    **{f"u{kind}": f"({{0}} {sign} {{1}}) === 1'b1" for kind, sign in _ORDERS.items()},
    **{f"s{kind}": f"({f' {sign} '.join(_SIGNED)}) === 1'b1" for kind, sign in _ORDERS.items()},
    **dict.fromkeys(("signal", "isignal", "output", "ioutput", "port", "nop", "enable"), "{0}"),
    "eq": "({0} == {1}) === 1'b1",
    "ne": "({0} == {1}) !== 1'b1",
    "not": "~{0}",
    "nand": "~({0} & {1})",
    "nor": "~({0} | {1})",
    "xnor": "~({0} ^ {1})",
    "red_or": "|{0}",
    "red_and": "&{0}",
    "red_xor": "^{0}",
    "neg": "-{0}",
    "abs": "$signed({0}) < 0 ? -{0} : {0}",
    "smul": " * ".join(_SIGNED),
    "sdiv": " / ".join(_SIGNED),
    "srem": _REMAINDER,
    "smod": f"{_REMAINDER} != 0 && $signed({{0}} ^ {{1}}) < 0 ? {_REMAINDER} + $signed({{1}}) : {_REMAINDER}",
    "asr": "$signed({0}) >>> {1}",
    "umin": "{0} < {1} ? {0} : {1}",
    "umax": "{0} > {1} ? {0} : {1}",
    "smin": "$signed({0}) < $signed({1}) ? {0} : {1}",
    "smax": "$signed({0}) > $signed({1}) ? {0} : {1}",
    "rol": "{0} << {1} % {width} | {0} >> {width} - {1} % {width}",
    "ror": "{0} >> {1} % {width} | {0} << {width} - {1} % {width}",
    "utrunc": "{0}[{top}:0]",
    "strunc": "{0}[{top}:0]",
    "uextend": "{0}",
    "sextend": "$signed({0})",
    "extract": "{0}[{parameter} +: {width}]",
    "dyn_extract": "{0}[{1} + {parameter} +: {width}]",
    "memidx": "{0} * {parameter}",
    "mux2": "{0} === 1'b1 ? {2} : {1}",
    "mux4": "{0}[1] ? ({0}[0] ? {4} : {3}) : ({0}[0] ? {2} : {1})",
    "dlatch": "{1} === 1'b1 ? {0} : {output}",
    "tri": "{0} ? {1} : {width}'bz",
    "posedge": "1'b1",  # only a register looks at it, and only then
    "negedge": "1'b1",
}
_EDGES = ("$posedge", "$negedge")
_REGISTERS = ("$dff", "$idff", "$adff", "$iadff")
_SIGNALS = ("$signal", "$isignal", "$output", "$ioutput")
_INOUTS = ("$inout", "$iinout")
_UNCHECKED = ("$assume", "$cover", "$assert_cover")
_PIECE = 1024  # bits in a literal
_STARTED = "tlctwin_started"  # to Verilog, but not to VHDL, a clock's first level is an edge


class Instance(NamedTuple):
    head: str  # the module's name, with its parameters
    ports: Sequence[str]  # for the cell's inputs, then its outputs


@dataclass
class Writer:
    module: Module
    name: str
    instance: Callable[[Cell], Instance]
    action: Callable[[Cell], str | None]  # what a failed assertion does
    ranges: Mapping[str, tuple[int, int]] = field(default_factory=dict)  # of ports and signals, where they are known

    def __post_init__(self) -> None:
        self._ports, *self._cells = self.module.cells
        self._drivers = {net: cell for cell in self._cells for net in cell.outputs}
        self._lines: list[str] = []
        self._clocked: dict[str, list[str]] = defaultdict(list)  # statements, by event
        self._registers: dict[Net, str] = {}  # with their initial values
        self._shared: dict[Net, str] = {}  # an instance's output, and the wire that others drive too
        self._used: set[Net] = set()
        self._names = {*self.module.inputs, *self.module.outputs}

    def ports(self) -> dict[str, tuple[str, int]]:
        """The direction and the width of each."""
        ports = {name: ("input", net.width) for name, net in zip(self.module.inputs, self._ports.outputs, strict=True)}
        for name, net in zip(self.module.outputs, self._ports.inputs, strict=True):
            ports[name] = "inout" if self._kind(net) in _INOUTS else "output", net.width if net else 0
        return {name: port for name, port in ports.items() if port[1]}

    def text(self) -> str:
        self._connect_ports()
        late = self._late_registers()
        for cell in self._cells:
            if cell.kind == "$resolver":
                for driver in cell.inputs:
                    self._share(driver, self._net(cell.outputs[0]))
        for cell in self._cells:
            if not cell.outputs or any(net.width for net in cell.outputs) or not cell.kind.startswith("$"):
                self._write(cell, late)
        for event, statements in self._clocked.items():
            self._lines += [f"always @({event}) if ({_STARTED}) begin", *statements, "end"]
        ports = ", ".join(
            f"{kind} {self._range(name, width)}{escaped(name)}" for name, (kind, width) in self.ports().items()
        )
        declarations = list(map(self._declaration, sorted(self._used)))
        start = f"reg {_STARTED} = 0; initial #1 {_STARTED} = 1;"
        return "\n".join([f"module {escaped(self.name)} ({ports});", start, *declarations, *self._lines, "endmodule\n"])

    def _connect_ports(self) -> None:
        for name, net in zip(self.module.inputs, self._ports.outputs, strict=True):
            self._assign(net, escaped(name))
        for name, driver in zip(self.module.outputs, self._ports.inputs, strict=True):
            if driver and driver.width and self._kind(driver) in _INOUTS:
                inout = self._drivers[driver]
                self._assign(inout.outputs[0], escaped(name))
                self._share(inout.inputs[0], escaped(name), self.ranges.get(name))
            elif driver and driver.width:
                self._lines.append(f"assign {escaped(name)} = {self._net(driver)};")

    def _share(self, net: Net | None, wire: str, bounds: tuple[int, int] | None = None) -> None:
        """Drives a wire that has other drivers. An instance's port goes straight to it, since it may be an inout."""
        cell = self._drivers.get(net) if net else None
        if net and cell and cell.kind.startswith("$concat") and not wire.endswith("]"):
            left, right = bounds or (net.width - 1, 0)
            step = 1 if left < right else -1
            for part in (it for it in cell.inputs if it and it.width):
                self._share(part, f"{wire}[{left}:{left + step * (part.width - 1)}]" if net.width > 1 else wire)
                left += step * part.width
        elif net and cell and not cell.kind.startswith("$") and net not in self._shared:
            self._shared[net] = wire
        elif net and cell and cell.kind == "$resolver":
            for driver in cell.inputs:
                self._share(driver, wire, bounds)
        elif net:
            self._lines.append(f"assign {wire} = {self._net(net)};")

    def _write(self, cell: Cell, late: Mapping[Net, str]) -> None:
        kind = cell.kind.removeprefix("$")
        if kind == cell.kind:
            self._instance(cell)
        elif cell.kind in _REGISTERS:
            self._register(cell)
        elif kind in ("memory", "memory_init"):
            self._memory(cell)
        elif kind == "assert":
            self._assertion(cell)
        elif kind.startswith(("mem_", "const_")) or cell.kind in (*_INOUTS, *_UNCHECKED, "$resolver"):
            pass
        elif (output := cell.outputs[0]) in late:
            self._clocked[late[output]].append(f"{self._net(output)} <= {self._expression(cell)};")
        else:
            self._assign(output, self._expression(cell))
            if cell.kind in _SIGNALS and (output.width == 1 or cell.label in self.ranges):
                name = self._label(cell)
                self._lines.append(f"wire {self._range(cell.label, output.width)}{name} = {self._net(output)};")

    def _expression(self, cell: Cell) -> str:
        kind, output, inputs = cell.kind.removeprefix("$"), cell.outputs[0], list(map(self._net, cell.inputs))
        width, parameter = output.width, next(iter(cell.parameters), 0)
        if kind.startswith("concat"):
            return "{" + ",\n".join(self._net(net) for net in cell.inputs if net and net.width) + "}"
        if kind == "pmux":
            return "".join(f"{inputs[0]}[{n}] === 1'b1 ? {it} :\n" for n, it in enumerate(inputs[2:])) + inputs[1]
        if kind in ("dyn_insert", "dyn_insert_en") and (part := cell.inputs[1]):
            shift, ones = f"({inputs[2]} + {parameter})", f"{{{part.width}{{1'b1}}}}"
            inserted = f"{inputs[0]} & ~({ones} << {shift}) | {inputs[1]} << {shift}"
            enabled = "".join(f" && {enable} === 1'b1" for enable in inputs[3:])
            return f"^{inputs[2]} !== 1'bx{enabled} ? {inserted} : {inputs[0]}"
        if kind in ("isignal", "ioutput") and not cell.inputs[0]:
            return inputs[1]
        if kind not in _GATES:
            raise _refusal(cell, "is stored at more than one clock edge" if "dff" in kind else f"needs a '{kind}' gate")
        return _GATES[kind].format(*inputs, width=width, top=width - 1, parameter=parameter, output=self._net(output))

    def _register(self, cell: Cell) -> None:
        (output,), (clock, data, *rest) = cell.outputs, cell.inputs
        start, event = self._constant(rest[-1]) if cell.kind.startswith("$i") else "", self._event(clock, cell)
        if "adff" not in cell.kind:
            self._registers[output] = start
            self._clocked[event].append(f"{self._net(output)} <= {self._net(data)};")
            return
        held, active, value = f"tlctwin_held_{output.number}", f"tlctwin_reset_{output.number}", self._net(rest[1])
        self._lines += [
            f"reg [{output.width - 1}:0] {held}{f' = {_literal(start)}' if start else ''};",
            f"wire {active} = {self._net(rest[0])} === 1'b1;",
            f"always @({event} or posedge {active})",
            f"if ({active}) {held} <= {value}; else if ({_STARTED}) {held} <= {self._net(data)};",
        ]
        self._assign(output, f"{active} ? {value} : {held}")  # the reset may be active from the start, with no edge

    def _late_registers(self) -> dict[Net, str]:
        """Of a signal that is only written at a computed index, GHDL makes no register. The edge is in its logic."""
        readers = defaultdict(list)
        for cell in self._cells:
            if cell.kind not in (*_REGISTERS, *_SIGNALS) and not cell.kind.startswith("$mem_"):
                for net in filter(None, cell.inputs):
                    readers[net].append(cell)
        edges = {cell.outputs[0]: cell.outputs[0] for cell in self._cells if cell.kind in _EDGES}
        for net in (pending := list(edges)):
            for output in (output for cell in readers[net] for output in cell.outputs if output not in edges):
                edges[output] = edges[net]
                pending.append(output)

        late: dict[Net, str] = {}

        def hold(net: Net | None, start: str) -> None:
            if net is None or net not in edges:
                return
            cell = self._drivers[net]
            if cell.kind.startswith("$concat"):
                for part in filter(None, cell.inputs):
                    hold(part, start[: part.width])
                    start = start[part.width :]
                return
            enable = {"$mux2": 0, "$dyn_insert_en": 3}.get(cell.kind)
            if enable is None or cell.inputs[enable] not in edges:
                raise _refusal(cell, "uses a clock edge for more than a register")
            late[net] = self._event(edges[net], cell)
            self._registers[net] = start or self._registers.get(net, "")

        for cell in self._cells:
            if cell.kind in _SIGNALS:
                hold(cell.inputs[0], self._constant(cell.inputs[1]) if cell.inputs[1:] else "")
        for driver in self._ports.inputs:
            hold(driver, "")
        return late

    def _memory(self, memory: Cell) -> None:
        """Its ports are a chain. A read sees the writes before it, as with a variable."""
        following = {net: cell for cell in self._cells if cell.kind.startswith("$mem") for net in cell.inputs[:2]}
        ports, name = [], f"tlctwin_memory_{memory.outputs[0].number}"
        link = memory.outputs[0]
        while (port := following.get(link)) and port is not memory:
            ports.append(port)
            link = port.outputs[0]
        nets = [it.inputs[4] if it.kind == "$mem_wr_sync" else it.outputs[-1] for it in ports]
        widths = {net.width for net in nets if net}
        if len(widths) != 1:
            raise _refusal(memory, "is a memory with ports of several widths or chains")
        width = widths.pop()
        depth, start = memory.outputs[0].width // width, self._constant(memory.inputs[1]) if memory.inputs[1:] else ""
        self._lines.append(f"reg [{width - 1}:0] {name} [0:{depth - 1}];")
        if start.strip("x"):
            words = [start[n : n + width] for n in range(0, len(start), width)][::-1]
            usual, index = words[-1], f"{name}_index"
            fill = f"for ({index} = 0; {index} < {depth}; {index} = {index} + 1) {name}[{index}] = {_literal(usual)};"
            self._lines += [f"integer {index}; initial begin {fill}"]
            self._lines += [*(f"{name}[{n}] = {_literal(it)};" for n, it in enumerate(words) if it != usual), "end"]
        writes: list[tuple[str, str, str, str]] = []
        for port in ports:
            address, data = self._net(port.inputs[1]), port.outputs[-1]
            if port.kind == "$mem_rd":
                self._assign(data, f"{name}[{address}]")
                continue
            event, enable = self._event(port.inputs[2], port), self._net(port.inputs[3])
            if port.kind == "$mem_wr_sync":
                writes.append((event, enable, address, self._net(port.inputs[4])))
                self._clocked[event].append(f"if ({enable}) {name}[{address}] <= {writes[-1][3]};")
                continue
            fresh = "".join(
                f"{on} && {at} == {address} ? {word} : " for when, on, at, word in writes[::-1] if when == event
            )
            self._registers[data] = ""
            self._clocked[event].append(f"if ({enable}) {self._net(data)} <= {fresh}{name}[{address}];")

    def _assertion(self, cell: Cell) -> None:
        if action := self.action(cell):
            failed = f"{self._net(cell.inputs[0])} === 1'b0"  # the delay lets the logic settle
            self._lines.append(
                f"always begin wait ({failed}); #1; if ({failed}) begin\n{action}\nwait (!({failed})); end end"
            )

    def _instance(self, cell: Cell) -> None:
        head, ports = self.instance(cell)
        connections = []
        for port, net in zip(ports, [*cell.inputs, *cell.outputs], strict=True):
            if net and net.width and not (self._kind(net).startswith("$const") and set(self._constant(net)) == {"z"}):
                connections.append(
                    f".{escaped(port)}({self._shared.get(net) or self._net(net)})"
                    if net in cell.outputs and net not in cell.inputs
                    else f".{escaped(port)}({self._net(net)})"
                )
        for net in cell.outputs:
            if net in self._shared:
                self._assign(net, self._shared[net])
        self._lines.append(f"{head} {self._label(cell)} ({', '.join(connections)});")

    def _event(self, edge: Net | None, user: Cell) -> str:
        if edge is None or self._kind(edge) not in _EDGES:
            raise _refusal(user, "has a clock that is no plain edge")
        return f"{self._kind(edge)[1:]} {self._net(self._drivers[edge].inputs[0])}"

    def _constant(self, net: Net | None) -> str:
        """Its bits, the leftmost first."""
        if net is None or not net.width:
            return ""
        cell = self._drivers[net]
        kind, values, width = cell.kind.removeprefix("$const_"), cell.parameters, net.width
        if cell.kind in _SIGNALS:
            return self._constant(cell.inputs[-1])
        if cell.kind.startswith("$concat"):
            return "".join(map(self._constant, cell.inputs))
        if cell.kind == "$extract":
            return self._constant(cell.inputs[0])[::-1][values[0] : values[0] + width][::-1]
        if kind in ("x", "z", "0"):
            return kind * width
        if kind in ("ub32", "sb32", "bit"):
            bits = "".join(f"{value:032b}" for value in reversed(values))
        elif kind in ("ul32", "log"):
            bits = "".join(map("".join, reversed(list(map(_levels, values[::2], values[1::2])))))
        else:
            raise _refusal(cell, "has an initial value that is not constant")
        return bits.rjust(width, bits[0] if kind == "sb32" else "0")[-width:]

    def _declaration(self, net: Net) -> str:
        start = self._constant(net) if self._kind(net).startswith("$const") else self._registers.get(net)
        kind = "reg" if net in self._registers else "wire"
        return f"{kind} [{net.width - 1}:0] {self._net(net)}" + (f" = {_literal(start)};" if start else ";")

    def _kind(self, net: Net | None) -> str:
        return self._drivers[net].kind if net in self._drivers and net else ""

    def _net(self, net: Net | None) -> str:
        if net is None or not net.width:
            return "1'bx" if net is None else "1'b0"
        self._used.add(net)
        return f"tlctwin_{net.number}"

    def _assign(self, net: Net, value: str) -> None:
        if net.width:
            self._lines.append(f"assign {self._net(net)} = {value};")

    def _label(self, cell: Cell) -> str:
        name = cell.label
        while name in self._names or not name[0].isalpha():
            name = f"tlctwin_name_{len(self._names)}"
        self._names.add(name)
        return escaped(name)

    def _range(self, name: str, width: int) -> str:
        left, right = self.ranges.get(name, (0, 0))
        if abs(left - right) + 1 == width and name in self.ranges:
            return f"[{left}:{right}] "
        return f"[{width - 1}:0] " * (width > 1)


def escaped(name: str) -> str:
    """Any name may be written so, a keyword too."""
    return f"\\{name} "


def _levels(value: int, unknown: int) -> Iterator[str]:
    return ("01zx"[(value >> n & 1) + 2 * (unknown >> n & 1)] for n in reversed(range(32)))


def _literal(bits: str) -> str:
    pieces = [f"{len(piece)}'b{piece}" for n in range(0, len(bits), _PIECE) if (piece := bits[n : n + _PIECE])]
    return "{" + ",\n".join(pieces) + "}" if pieces[1:] else pieces[0]


def _refusal(cell: Cell, reason: str) -> InputError:
    place = f"{cell.place[0]}:{cell.place[1]}" if cell.place else cell.label
    return InputError(f"The logic at {place} {reason}, which has no Verilog here.")
