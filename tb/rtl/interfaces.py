"""A shim for a SystemVerilog top whose ports are interfaces or structs. Each member is a port of it, as `bus_valid`."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from pyslang import ast, syntax

from tlctwin.models.errors import InputError

from . import hierarchy
from .design import Design
from .generated import stored
from .ports import INNER, SHIM, DesignPorts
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
    compilation = hierarchy.compiled(replace(design, parameters={}), parsed)
    tops = list(compilation.getRoot().topInstances)
    if len(tops) != 1 or design.top not in (None, tops[0].name) or not any(map(_has_members, tops[0].body.portList)):
        return None
    top, settings = tops[0].name, _settings(tops[0], design)

    def around(text: str) -> Design:
        return replace(design, sources=(*design.sources, stored(f"{SHIM}.sv", text)), top=SHIM, parameters={})

    # The members' widths follow the parameters, so slang sees a shim with no ports first.
    bare = around(_bare_shim(tops[0], settings))
    compilation = hierarchy.compiled(bare, hierarchy.parse(bare))
    inner: Any = compilation.getRoot().topInstances[0].body.find(INNER)
    return around(_Shim(inner, design, settings).text()), top


def add_members(design: Design, ports: DesignPorts) -> None:
    """Of the packed structs in a testbench, which Icarus lists as plain vectors."""
    parsed = hierarchy.parse(design)
    if not any(hierarchy.nodes(file.tree.root, [_Kind.StructType]) for file in parsed):
        return
    vectors = {signal.path: names for signal, names in ports.signals.items()}

    def add(names: tuple[str, ...], kind: Any) -> None:
        for it in _fields(kind):
            member = it.type.canonicalType
            if _is_struct(member):
                add((*names, it.name), member)
            else:
                ports.add((*names, it.name), None if member.isScalar else _bounds(member))

    def visit(symbol: Any) -> None:
        struct = isinstance(symbol, ast.VariableSymbol | ast.NetSymbol) and _is_struct(symbol.type.canonicalType)
        if struct and (names := vectors.get(symbol.hierarchicalPath)):
            add(names, symbol.type.canonicalType)

    compilation = hierarchy.compiled(design, parsed)
    for top in compilation.getRoot().topInstances:
        top.visit(visit)


def _bounds(kind: Any) -> tuple[int, int]:
    return (kind.fixedRange.left, kind.fixedRange.right) if kind.isSimpleBitVector else (kind.bitWidth - 1, 0)


def _has_members(port: Any) -> bool:
    return isinstance(port, ast.InterfacePortSymbol) or (hasattr(port, "type") and _is_struct(port.type.canonicalType))


def _interfaces(top: Any) -> dict[str, Any]:
    """The instance on each port that is an interface."""
    ports = [it for it in top.body.portList if isinstance(it, ast.InterfacePortSymbol)]
    for port in ports:
        if port.isGeneric or not isinstance(port.connection[0], ast.InstanceSymbol):
            raise InputError(
                f"The port {port.name} of {top.name} is an array of interfaces, or takes any interface. "
                "Instantiate it in a top of your own."
            )
    return {port.name: port.connection[0] for port in ports}


def _settings(top: Any, design: Design) -> dict[str, str]:
    """The `#(...)` of each interface by its port, and of the top by no name. `bus.WIDTH` is an interface's."""
    owners = {"": top, **_interfaces(top)}
    known = {
        f"{port}.{it.name}".removeprefix("."): (port, it.name)
        for port, owner in owners.items()
        for it in owner.body.parameters
        if not it.isLocalParam
    }
    given: dict[str, list[str]] = {port: [] for port in owners}
    for name, value in design.verilog_parameters.items():
        port, parameter = known[DesignPorts(top.name).named(name, "parameter", known)]
        given[port].append(f".{escaped(parameter)}({value})")
    return {port: f"#({', '.join(each)})" * bool(each) for port, each in given.items()}


def _bare_shim(top: Any, settings: Mapping[str, str]) -> str:
    interfaces = _interfaces(top)
    lines = [f"{escaped(it.definition.name)} {settings[port]} {escaped(port)} ();" for port, it in interfaces.items()]
    connections = ", ".join(f".{escaped(port)}({escaped(port)})" for port in interfaces)
    return "\n".join(
        [f"module {SHIM};", *lines, f"{escaped(top.name)} {settings['']} {INNER} ({connections});", "endmodule"]
    )


class _Shim:
    def __init__(self, top: Any, design: Design, settings: Mapping[str, str]) -> None:
        self._top, self._design, self._settings = top, design, settings
        self._ports: dict[str, str] = {}  # their declarations
        self._lines: list[str] = []
        self._taken = {port.name for port in top.body.portList}
        self._connections = [f".{escaped(port.name)}({self._connect(port)})" for port in top.body.portList]

    def text(self) -> str:
        instance = f"{escaped(self._top.definition.name)} {self._settings['']} {INNER}"
        lines = [f"module {SHIM} ({', '.join(self._ports.values())});", *self._lines]
        return "\n".join([*lines, f"{instance} ({', '.join(self._connections)});", "endmodule\n"])

    def _connect(self, port: Any) -> str:
        if isinstance(port, ast.InterfacePortSymbol):
            return self._interface(port)
        if not isinstance(port, ast.PortSymbol):
            return ""
        kind, direction = port.type.canonicalType, _DIRECTIONS.get(port.direction, "inout")
        if _is_struct(kind) and direction != "inout" and not (kind.isIntegral and self._named_whole(port.name)):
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
        connected = port.connection[0]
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
        self._lines.append(
            f"{escaped(connected.definition.name)} {self._settings[port.name]} {inner} ({', '.join(connections)});"
        )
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
        bounds = "" if kind.isScalar else "[{}:{}] ".format(*_bounds(kind))
        self._ports[name] = f"{direction} wire {bounds}{escaped(name)}"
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
