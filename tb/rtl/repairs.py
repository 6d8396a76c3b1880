"""What Yosys allows and the simulators do not: a comma that ends a list, and a port that is declared again."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from pyslang import Diags

from ..primitives.cell import Kind, modules, nodes, tokens
from .edits import Edit, in_file
from .hierarchy import Parsed


def repairs(file: Parsed) -> list[Edit]:
    return [*_last_commas(file), *(it for module in modules(file.tree).values() for it in _declared_once(file, module))]


def _last_commas(file: Parsed) -> list[Edit]:
    places = [it.location for it in file.tree.diagnostics if it.code == Diags.MisplacedTrailingSeparator]
    commas = (it for it in tokens(file.tree.root) if it.rawText == "," and it.location in places) if places else ()
    return [Edit(it, it, "") for it in commas if in_file(file, [it])]


def _declared_once(file: Parsed, module: Any) -> Iterator[Edit]:
    """The second declaration gets a name of its own."""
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
