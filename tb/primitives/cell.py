"""A module taken apart, so that it can be written again with another body or more ports."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pyslang import parsing, syntax

Kind = syntax.SyntaxKind

_NO_BEHAVIOUR = {Kind.SpecifyBlock, Kind.EmptyMember, Kind.TimeUnitsDeclaration}
_DECLARATIONS = {Kind.DataDeclaration, Kind.ParameterDeclarationStatement, Kind.PortDeclaration}


class Port(NamedTuple):
    direction: str
    shape: str = ""  # such as `reg [3:0]`
    start: str = ""  # an output's first value, or the level of an input that is left open


class Parameter(NamedTuple):
    shape: str
    default: str


@dataclass
class Cell:
    name: str
    ports: dict[str, Port] = field(default_factory=dict)
    parameters: dict[str, Parameter] = field(default_factory=dict)
    body: str = ""
    needs: list[str] = field(default_factory=list)  # the modules that it instantiates
    empty: bool = True
    partial: bool = False  # of the many ports and parameters that a wizard gives it, it has those that matter

    @classmethod
    def of(cls, module: Any) -> "Cell":
        header = module.header
        cell = cls(header.name.valueText, empty=is_empty(module))
        for declaration in nodes(header, Kind.ParameterDeclaration):
            cell._add_parameters(declaration)
        port = Port("input")
        for node in nodes(header, Kind.ImplicitAnsiPort, Kind.PortReference):
            if node.kind == Kind.PortReference:
                cell.ports[node.name.valueText] = port
            else:
                port = cell._add_port(node.header, node.declarator, port)
        for member in module.members:
            if member.kind == Kind.PortDeclaration:
                for declarator in nodes(member, Kind.Declarator):
                    cell._add_port(member.header, declarator, port)
            elif member.kind == Kind.ParameterDeclarationStatement and member.parameter.keyword.rawText == "parameter":
                cell._add_parameters(member.parameter)
            elif member.kind not in _NO_BEHAVIOUR:
                cell.body += str(member)
                for block in nodes(member, Kind.SpecifyBlock):
                    cell.body = cell.body.replace(str(block), "")
        cell.needs = list(dict.fromkeys(it.type.valueText for it in nodes(module, Kind.HierarchyInstantiation)))
        return cell

    def lacking(self, ports: Iterable[str]) -> list[str]:
        """Those that it does not have, or would leave floating."""
        words = set(re.findall(r"\w+", self.body))
        modelled = {name for name, port in self.ports.items() if port.direction == "input" or name in words}
        return sorted(set(ports) - modelled)

    def verilog(self, left_open: Collection[str]) -> str:
        """Only the inputs that are `left_open` are pulled down, since a pull also hides Z on the net outside."""
        lines = [f"module {self.name} ({', '.join(self.ports)});"]
        lines += [f"  parameter {shape} {name} = {default};" for name, (shape, default) in self.parameters.items()]
        for name, (direction, shape, start) in self.ports.items():
            if direction != "input":
                lines.append(f"  {direction} {shape} {name}{f' = {start}' * bool(start)};")
            else:
                net = "tri1" if start.endswith("1") else "tri0" if name in left_open else ""
                lines.append(f"  input {net} {shape.removeprefix('wire')} {name};")
        return "\n".join([*lines, self.body, "endmodule\n"])

    def _add_parameters(self, declaration: Any) -> None:
        for it in nodes(declaration, Kind.Declarator):
            self.parameters[it.name.valueText] = Parameter(_text(declaration.type), _text(it.initializer.expr))

    def _add_port(self, header: Any, declarator: Any, previous: Port) -> Port:
        """In `input [3:0] a, b`, b is like the port before it."""
        direction, _, shape = _text(header).replace("[", " [", 1).partition(" ")
        port = Port(direction, shape.strip()) if direction else previous
        start = _text(declarator.initializer.expr) if declarator.initializer else ""
        self.ports[declarator.name.valueText] = port._replace(start=start)
        return port


def is_empty(module: Any) -> bool:
    """Whether it only declares things, as a black box does."""

    def declares(member: Any) -> bool:
        if member.kind in (Kind.NetDeclaration, Kind.DataDeclaration):
            return not nodes(member, Kind.EqualsValueClause)
        return member.kind in _NO_BEHAVIOUR | _DECLARATIONS

    ports = nodes(module.header, Kind.ImplicitAnsiPort)
    started = any(it.declarator.initializer and "output" in _text(it.header) for it in ports)
    return not started and all(map(declares, module.members))


def modules(tree: Any) -> dict[str, Any]:
    root = tree.root
    members = root.members if root.kind == Kind.CompilationUnit else [root]
    return {it.header.name.valueText: it for it in members if it.kind == Kind.ModuleDeclaration}


def nodes(root: Any, *kinds: syntax.SyntaxKind) -> list[Any]:
    found: list[Any] = []
    root.visit(lookup_table=dict.fromkeys(kinds, found.append))
    return found


def tokens(root: Any) -> Iterator[Any]:
    found: list[Any] = []
    root.visit(found.append)
    return (it for it in found if isinstance(it, parsing.Token))


def _text(node: Any) -> str:
    """Without comments."""
    return "".join(" " * bool(it.trivia) + it.rawText for it in tokens(node)).strip()
