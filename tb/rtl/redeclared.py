"""Ports that a module's body declares again, which Yosys and ISE allow and the simulators do not."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from ..primitives.cell import Kind, modules, nodes, tokens
from .edits import Edit, in_file
from .hierarchy import Parsed


def declared_once(file: Parsed) -> list[Edit]:
    """The second declaration gets a name of its own."""
    return [edit for module in modules(file.tree).values() for edit in _edits(file, module)]


def _edits(file: Parsed, module: Any) -> Iterator[Edit]:
    ports = {it.declarator.name.valueText for it in nodes(module.header, Kind.ImplicitAnsiPort)}
    for member in module.members:
        if ports and member.kind in (Kind.NetDeclaration, Kind.DataDeclaration):
            again = [it for it in nodes(member, Kind.Declarator) if it.name.valueText in ports]
            # A bare wire adds nothing. Any other is what the body uses, and it drives the port.
            driving = {it.name.valueText for it in again if it.initializer or member.kind == Kind.DataDeclaration}
            renamed = [it.name for it in again if it.name.valueText not in driving]
            if driving:
                body = pairwise(token for it in module.members for token in tokens(it))
                renamed += [it for before, it in body if it.rawText in driving and before.rawText != "."]
            if renamed and in_file(file, [*renamed, member.semi]):
                yield from (Edit(it, it, f"tlctwin_{it.valueText}") for it in renamed)
                assignments = "".join(f" assign {name} = tlctwin_{name};" for name in sorted(driving))
                yield Edit(member.semi, member.semi, f";{assignments}")
