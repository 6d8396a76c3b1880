"""A shim for a SystemVerilog top whose ports are interfaces or structs. Each member is a port of it, as `bus_valid`."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from pyslang import ast, syntax

from tlctwin.models.errors import InputError, suggestion

from . import hierarchy
from .design import Design
from .generated import stored
from .ports import INNER, SHIM
from .vhdl.to_verilog import escaped

_Kind = syntax.SyntaxKind
_DIRECTIONS = {ast.ArgumentDirection.In: "input", ast.ArgumentDirection.Out: "output"}


def shimmed(design: Design) -> tuple[Design, str] | None:
    """The design with the shim for its top, and the name of its own top. None if that needs no shim."""
    parsed = hierarchy.parse(design)
    units = {name: unit for file in parsed for name, unit in file.units.items()}
    if not any(unit.kind == "interface" or "struct" in unit.words for unit in units.values()) and not any(
        hierarchy.nodes(file.tree.root, [_Kind.StructType]) for file in parsed
    ):
        return None
    compilation = hierarchy.compiled(design, parsed)
    tops = list(compilation.getRoot().topInstances)
    if len(tops) != 1 or design.top not in (None, tops[0].name):
        return None
    names = {it.name.lower(): it.name for it in tops[0].body.parameters if not it.isLocalParam}
    if design.parameters and not design.parameters.keys() <= {*names.values()}:
        for name in (it for it in design.parameters if it.lower() not in names):
            raise InputError(f"{tops[0].name} has no parameter '{name}'. {suggestion(name, names.values())}")
        return shimmed(replace(design, parameters={names[name.lower()]: it for name, it in design.parameters.items()}))
    shim = _Shim(tops[0], design)
    if not shim.needed:
        return None
    sources = (*design.sources, stored(f"{SHIM}.sv", shim.text()))
    return replace(design, sources=sources, top=SHIM, parameters={}), tops[0].name


class _Shim:
    def __init__(self, top: Any, design: Design) -> None:
        self._top, self._design, self.needed = top, design, False
        self._ports: dict[str, str] = {}  # their declarations
        self._lines: list[str] = []
        self._taken = {port.name for port in top.body.portList}
        self._connections = [f".{escaped(port.name)}({self._connect(port)})" for port in top.body.portList]

    def text(self) -> str:
        parameters = ", ".join(f".{escaped(name)}({value})" for name, value in self._design.verilog_parameters.items())
        instance = f"{escaped(self._top.name)} {f'#({parameters})' * bool(parameters)} {INNER}"
        lines = [f"module {SHIM} ({', '.join(self._ports.values())});", *self._lines]
        return "\n".join([*lines, f"{instance} ({', '.join(self._connections)});", "endmodule\n"])

    def _connect(self, port: Any) -> str:
        if isinstance(port, ast.InterfacePortSymbol):
            self.needed = True
            return self._interface(port)
        if not isinstance(port, ast.PortSymbol):
            return ""
        kind, direction = port.type.canonicalType, _DIRECTIONS.get(port.direction, "inout")
        if _is_struct(kind) and direction != "inout" and not (kind.isIntegral and self._named_whole(port.name)):
            self.needed = True
            if kind.isIntegral:
                return self._packed(port.name, kind, direction)
            self._lines.append(f"{_type_name(port)} {(inner := f'tlctwin_struct_{len(self._lines)}')};")
            self._expose(port.name, inner, kind, direction)
            return inner
        if kind.isIntegral:
            return self._port(port.name, kind, direction)
        if kind.isUnpackedArray and kind.hasFixedRange and kind.arrayElementType.isIntegral:
            self._port(port.name, kind.arrayElementType, direction)
            self._ports[port.name] += f"[{kind.fixedRange.left}:{kind.fixedRange.right}]"
            return escaped(port.name)
        return ""

    def _named_whole(self, name: str) -> bool:
        """A packed struct that the user sets or indexes as a vector stays one."""
        design = self._design
        typed = " ".join([*design.clocks, *design.resets, *design.constants, *design.pins.values()])
        return bool(re.search(rf"(?i)(?<!\w){re.escape(name)}(?![\w.])", typed))

    def _packed(self, name: str, kind: Any, direction: str) -> str:
        if not _is_struct(kind):
            return self._port(self._free(name), kind, direction)
        members = (self._packed(f"{name}_{it.name}", it.type.canonicalType, direction) for it in _fields(kind))
        return "{" + ", ".join(members) + "}"

    def _expose(self, name: str, path: str, kind: Any, direction: str) -> None:
        if _is_struct(kind):
            for it in _fields(kind):
                self._expose(f"{name}_{it.name}", f"{path}.{escaped(it.name)}", it.type.canonicalType, direction)
        elif kind.isIntegral:
            port = self._port(self._free(name), kind, direction)
            self._lines.append(f"assign {path} = {port};" if direction == "input" else f"assign {port} = {path};")

    def _interface(self, port: Any) -> str:
        """With the default values of its parameters."""
        connected = None if port.isGeneric else port.connection[0]
        if not isinstance(connected, ast.InstanceSymbol):
            raise InputError(
                f"The port {port.name} of {self._top.name} is an array of interfaces, or takes any interface. "
                "Instantiate it in a top of your own."
            )
        body, inner = connected.body, f"tlctwin_interface_{len(self._ports)}_{len(self._lines)}"
        own: dict[str, Any] = {it.name: it for it in body.portList if isinstance(it, ast.PortSymbol)}
        members = {it.name: it for it in body if isinstance(it, ast.VariableSymbol | ast.NetSymbol)}
        modport: Any = body.find(port.modport) if port.modport else ()
        directions = {it.name: _DIRECTIONS.get(it.direction) for it in modport if isinstance(it, ast.ModportPortSymbol)}
        driven = _driven(self._top, connected)
        connections = []
        for name, it in own.items():
            if it.direction == ast.ArgumentDirection.In and it.type.isIntegral:
                connections.append(
                    f".{escaped(name)}({self._packed(f'{port.name}_{name}', it.type.canonicalType, 'input')})"
                )
                del members[name]
        self._lines.append(f"{escaped(connected.definition.name)} {inner} ({', '.join(connections)});")
        for name, it in members.items():
            if name in directions or not port.modport or name in driven:
                direction = "output" if name in driven else directions.get(name) or "input"
                self._expose(f"{port.name}_{name}", f"{inner}.{escaped(name)}", it.type.canonicalType, direction)
        return inner

    def _free(self, name: str) -> str:
        while name in self._taken:
            name += "_member"
        self._taken.add(name)
        return name

    def _port(self, name: str, kind: Any, direction: str) -> str:
        plain = kind.isSimpleBitVector and not kind.isScalar
        bounds = (kind.fixedRange.left, kind.fixedRange.right) if plain else (kind.bitWidth - 1, 0)
        self._ports[name] = f"{direction} wire {f'[{bounds[0]}:{bounds[1]}] ' * (not kind.isScalar)}{escaped(name)}"
        return escaped(name)


def _is_struct(kind: Any) -> bool:
    return isinstance(kind, ast.PackedStructType | ast.UnpackedStructType)


def _fields(kind: Any) -> Iterator[Any]:
    return (it for it in kind if isinstance(it, ast.FieldSymbol))


def _type_name(port: Any) -> str:
    """As it can be written outside the module."""
    scope, _, name = port.type.lexicalPath.rpartition("::")
    if not (isinstance(port.type, ast.TypeAliasType) and re.fullmatch(r"\w+", name)):
        raise InputError(f"The port {port.name} is an unpacked struct whose type is in no package. Move it to one.")
    return f"{scope}::{name}" if scope else name


def _driven(top: Any, interface: Any) -> set[str]:
    """The members that the design, or the interface itself, assigns."""
    members = {it.hierarchicalPath: it.name for it in interface.body if isinstance(it, ast.ValueSymbol)}
    driven = {it.name for it in interface.body if isinstance(it, ast.NetSymbol) and it.initializer}

    def target(node: Any) -> None:
        if isinstance(node, ast.ValueExpressionBase):
            symbol = getattr(node.symbol, "internalSymbol", None) or node.symbol
            if name := members.get(symbol.hierarchicalPath):
                driven.add(name)
        elif isinstance(node, ast.ConcatenationExpression):
            for operand in node.operands:
                target(operand)
        elif isinstance(node, ast.ElementSelectExpression | ast.RangeSelectExpression | ast.MemberAccessExpression):
            target(node.value)

    def visit(node: Any) -> None:
        if isinstance(node, ast.AssignmentExpression):
            target(node.left)
        elif isinstance(node, ast.UnaryExpression) and "crement" in node.op.name:
            target(node.operand)

    top.visit(visit)
    for it in interface.body:
        if not isinstance(it, ast.SubroutineSymbol):  # a task is as likely for the testbench's side
            it.visit(visit)
    return driven
