"""How a design instantiates a module: the parameters that it gives and the ports that it connects."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from pyslang import parsing

from .cell import Kind, nodes, tokens


@dataclass
class Use:
    """By all the instances together."""

    parameters: set[str] = field(default_factory=set)
    ports: set[str] = field(default_factory=set)  # named, if only as `.NAME()`
    live: set[str] = field(default_factory=set)  # on a signal that something else reads or drives
    idle: set[str] = field(default_factory=set)  # on one that nothing else does
    connected: list[set[str]] = field(default_factory=list)  # by each instance
    unnamed: bool = False  # an instance connects by position or with `.*`
    ordered: bool = False  # an instance gives ports or parameters by position

    @property
    def partly_live(self) -> set[str]:
        return self.live & self.idle | self.left_open(self.live)

    def left_open(self, ports: Iterable[str]) -> set[str]:
        return {port for port in ports if any(port not in each for each in self.connected)}


def uses(modules: Iterable[Any]) -> dict[str, Use]:
    """By the module that is instantiated, in any generate branch."""
    found = defaultdict[str, Use](Use)
    for module in modules:
        if not (statements := nodes(module, Kind.HierarchyInstantiation)):
            continue
        mentions, overrides = _mentions(module), defaultdict[str, set[str]](set)
        for assignment in nodes(module, Kind.DefParamAssignment):
            *path, parameter = _names(assignment.name)
            for step in path:
                overrides[step].add(parameter)
        for statement in statements:
            use = found[statement.type.valueText]
            use.parameters |= {it.name.valueText for it in nodes(statement, Kind.NamedParamAssignment)}
            use.ordered |= bool(nodes(statement, Kind.OrderedParamAssignment))
            for instance in nodes(statement, Kind.HierarchicalInstance):
                use.parameters |= overrides[instance.decl.name.valueText] if instance.decl else set()
                _add_connections(use, instance, mentions)
    return dict(found)


def _add_connections(use: Use, instance: Any, mentions: Counter[str] | None) -> None:
    connected = set()
    for connection in nodes(instance, Kind.NamedPortConnection):
        use.ports.add(port := connection.name.valueText)
        implicit = not connection.openParen.rawText
        if implicit or connection.expr:
            connected.add(port)
            signals = [port] if implicit else _names(connection.expr)
            if any(mentions is None or mentions[signal] != 1 for signal in signals):
                use.live.add(port)
            else:
                use.idle.add(port)
    ordered = bool(nodes(instance, Kind.OrderedPortConnection))
    if ordered or nodes(instance, Kind.WildcardPortConnection):
        use.unnamed, use.ordered = True, use.ordered or ordered
    else:
        use.connected.append(connected)


def _mentions(module: Any) -> Counter[str] | None:
    """How often each name is written, but for a wire's bare declaration. None if `.*` may use any."""
    if nodes(module, Kind.WildcardPortConnection):
        return None
    mentions = Counter(_names(module))
    for declaration in nodes(module, Kind.NetDeclaration, Kind.DataDeclaration):
        mentions.subtract(it.name.valueText for it in nodes(declaration, Kind.Declarator) if not it.initializer)
    mentions.subtract(it.name.valueText for it in nodes(module, Kind.NamedPortConnection) if it.openParen.rawText)
    return mentions


def _names(node: Any) -> list[str]:
    return [it.valueText for it in tokens(node) if it.kind == parsing.TokenKind.Identifier]
