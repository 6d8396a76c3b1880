"""What Verilog and SystemVerilog files declare and use, as slang parses them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from pyslang import Bag, DiagnosticEngine, Diags, LanguageVersion, SourceManager, ast, parsing, syntax

from tlctwin.support.text import decoded

from ..launch.build import read_source
from .design import Design

NOT_VERILOG = {".vhd", ".vhdl", ".py"}

_COPY = "?copy"
_Kind = syntax.SyntaxKind
_UNITS = {
    _Kind.ModuleDeclaration: "module",
    _Kind.InterfaceDeclaration: "interface",
    _Kind.ProgramDeclaration: "program",
    _Kind.PackageDeclaration: "package",
    _Kind.UdpDeclaration: "primitive",
}
_NAMED_MACROS = _Kind.IfDefDirective, _Kind.IfNDefDirective, _Kind.ElsIfDirective
_PORTS = (_Kind.PortReference, _Kind.ExplicitNonAnsiPort, _Kind.ExplicitAnsiPort)


class Place(NamedTuple):
    file: Path
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


@dataclass
class Unit:
    name: str
    kind: str  # module, interface, program, package or primitive
    place: Place
    node: Any = field(repr=False)
    ports: list[str] = field(default_factory=list)
    instances: dict[str, Place] = field(default_factory=dict)  # by module, in every generate branch
    imports: set[str] = field(default_factory=set)  # names that may be of a package or an interface

    @cached_property
    def words(self) -> tuple[str, ...]:
        """Its tokens, to tell a copy from another definition."""
        return _words(self.node)

    @property
    def outputs(self) -> list[str]:
        """The ports that are no inputs."""
        inputs, direction = set(), ""
        for port in nodes(self.node, [_Kind.ImplicitAnsiPort, _Kind.PortDeclaration]):
            if stated := getattr(port.header, "direction", None):
                direction = stated.rawText
            elif port.header.kind == _Kind.InterfacePortHeader or nodes(port.header, [_Kind.NamedType]):
                direction = ""
            inputs |= {it.name.valueText for it in nodes(port, [_Kind.Declarator]) if direction == "input"}
        return [name for name in self.ports if name not in inputs]

    @property
    def parameters(self) -> list[str]:
        declared = [it for it in nodes(self.node, [_Kind.ParameterDeclaration]) if it.keyword.rawText != "localparam"]
        return [name.name.valueText for it in declared for name in nodes(it, [_Kind.Declarator])]

    @property
    def is_stub(self) -> bool:
        """A module with ports and no behaviour, as is written for a netlist."""
        idle = _Kind.PortDeclaration, _Kind.ParameterDeclarationStatement, _Kind.EmptyMember
        return self.kind == "module" and bool(self.ports) and all(it.kind in idle for it in self.node.members)


@dataclass
class Parsed:
    file: Path
    tree: Any = field(repr=False)
    units: dict[str, Unit] = field(default_factory=dict)  # also those of the files that it includes
    imports: set[str] = field(default_factory=set)  # outside any unit
    declares: set[str] = field(default_factory=set)  # types, constants and functions outside any unit
    binds: set[str] = field(default_factory=set)  # the modules that its `bind` statements instantiate
    includes: list[Path] = field(default_factory=list)
    lost_includes: list[str] = field(default_factory=list)
    macros: dict[str, Any] = field(default_factory=dict, repr=False)  # that it defines
    tested_macros: set[str] = field(default_factory=set)  # by `ifdef and its like
    unknown_macros: set[str] = field(default_factory=set)
    errors: list[str] = field(default_factory=list)  # each as `file:line: words`

    @cached_property
    def words(self) -> set[str]:
        return set(_words(self.tree.root))


def parse(design: Design) -> list[Parsed]:
    """The Verilog sources, in order. As in a simulator, a macro holds in the files after its own."""
    manager, parsed = _manager(), []
    macros: dict[str, Any] = {}
    for file in design.sources:
        if file.suffix.lower() not in NOT_VERILOG:
            parsed.append(_parse(file, design, manager, list(macros.values())))
            macros |= parsed[-1].macros
    return parsed


def undefined(design: Design) -> dict[str, Place]:
    """The modules that the top's hierarchy instantiates and that no Verilog source defines, each with its first use.

    A generate branch that is not taken does not count. With no Verilog top, every module that nothing uses is one.
    """
    parsed = parse(design)
    units = {name: unit for file in parsed for name, unit in file.units.items()}
    if all(name in units for unit in units.values() for name in unit.instances):
        return {}
    compilation = compiled(design, parsed)
    found: dict[str, Place] = {}

    def visit(symbol: Any) -> ast.VisitAction:
        if isinstance(symbol, ast.UninstantiatedDefSymbol) and symbol.definitionName not in units:
            found.setdefault(symbol.definitionName, _place(compilation.sourceManager, symbol.location))
        inside = isinstance(symbol, ast.InstanceSymbol) or getattr(symbol, "isScope", False)
        return (
            ast.VisitAction.Advance
            if inside and not getattr(symbol, "isUninstantiated", False)
            else ast.VisitAction.Skip
        )

    for top in compilation.getRoot().topInstances:
        top.visit(visit)
    return found


def compiled(design: Design, parsed: Sequence[Parsed]) -> Any:
    """slang's elaboration, which goes on past any error."""
    options = ast.CompilationOptions()
    options.errorLimit = 0
    options.flags = ast.CompilationFlags.AllowUseBeforeDeclare | ast.CompilationFlags.AllowTopLevelIfacePorts
    options.topModules = {design.top} if design.top and any(design.top in file.units for file in parsed) else set()
    options.paramOverrides = [f"{name}={value}" for name, value in design.verilog_parameters.items()]
    compilation = ast.Compilation(Bag([options]))
    for file in parsed:
        compilation.addSyntaxTree(file.tree)
    return compilation


def _manager() -> SourceManager:
    manager = SourceManager()
    manager.setDisableProximatePaths(True)
    return manager


def _parse(file: Path, design: Design, manager: SourceManager, macros: Sequence[Any]) -> Parsed:
    """Plain Verilog may use SystemVerilog's keywords as names, or its features."""
    text, trees = decoded(read_source(file)).replace("\0", " "), []
    for version in (LanguageVersion.v1800_2023, LanguageVersion.v1364_2005):
        options = parsing.PreprocessorOptions()
        options.languageVersion = version
        options.additionalIncludePaths = list(design.includes)
        options.predefines = [f"{name}={value or 1}" for name, value in {"COCOTB_SIM": "", **design.defines}.items()]
        # A path can be assigned once, and the file may be included as well.
        buffer = manager.assignText(f"{file}{_COPY}{len(manager.getAllBuffers())}", text)
        trees.append(syntax.SyntaxTree.fromBuffers([buffer], manager, Bag([options]), macros))
        if file.suffix.lower() in (".sv", ".svh") or not _errors(trees[-1]):
            break
    tree: Any = min(trees, key=lambda tree: len(_errors(tree)))
    parsed, engine = Parsed(file, tree), DiagnosticEngine(manager)
    parsed.errors = [f"{_place(manager, it.location)}: {engine.formatMessage(it)}" for it in _errors(tree)]
    parsed.includes = [Path(manager.getFullPath(it.buffer.id)) for it in tree.getIncludeDirectives() if it.buffer]
    parsed.lost_includes = [it.path for it in tree.getIncludeDirectives() if not it.buffer]
    parsed.unknown_macros = {str(it.args[0]).lstrip("`") for it in _errors(tree) if it.code == Diags.UnknownDirective}
    for member in tree.root.members:
        if member.kind in _UNITS:
            unit = _unit(member, manager)
            parsed.units.setdefault(unit.name, unit)
        else:
            parsed.imports |= _imports(member)
            parsed.declares |= _declared(member)
            parsed.binds |= {it.instantiation.type.valueText for it in nodes(member, [_Kind.BindDirective])}
    if parsed.includes or "`define" in text or "`if" in text:  # else it is spared a walk through every token
        _note_macros(parsed)
    return parsed


def _note_macros(parsed: Parsed) -> None:
    trivia = (it for token in _tokens(parsed.tree.root) for it in token.trivia)
    for directive in (it.syntax() for it in trivia if it.kind == parsing.TriviaKind.Directive):
        if directive.kind == _Kind.DefineDirective:
            parsed.macros[directive.name.valueText] = directive
        elif directive.kind in _NAMED_MACROS:
            parsed.tested_macros.update(_words(directive.expr))


def _declared(node: Any) -> set[str]:
    if node.kind == _Kind.ClassDeclaration:
        return {node.name.valueText}
    if node.kind in (_Kind.FunctionDeclaration, _Kind.TaskDeclaration):
        return {node.prototype.name.getLastToken().valueText}
    return {it.name.valueText for it in nodes(node, [_Kind.Declarator, _Kind.TypedefDeclaration])}


def _words(node: Any) -> tuple[str, ...]:
    def text(token: Any) -> str:
        try:
            return str(token.rawText)
        except UnicodeDecodeError as error:  # slang reads a header itself, whatever its encoding
            return decoded(error.object)

    return tuple(map(text, _tokens(node)))


def _errors(tree: Any) -> list[Any]:
    return [it for it in tree.diagnostics if it.isError()]


def _unit(node: Any, manager: SourceManager) -> Unit:
    name = node.name if node.kind == _Kind.UdpDeclaration else node.header.name
    unit = Unit(name.valueText, _UNITS[node.kind], _place(manager, name.location), node, imports=_imports(node))
    if unit.kind != "primitive" and node.header.ports:
        unit.ports = [it.name.valueText for it in nodes(node.header.ports, [_Kind.Declarator, *_PORTS])]
    nested = {it.header.name.valueText for it in nodes(node, [_Kind.ModuleDeclaration])} - {unit.name}
    for it in nodes(node, [_Kind.HierarchyInstantiation, _Kind.PrimitiveInstantiation]):
        if it.type.kind == parsing.TokenKind.Identifier and it.type.valueText not in nested:
            unit.instances.setdefault(it.type.valueText, _place(manager, it.type.location))
    return unit


def _imports(node: Any) -> set[str]:
    kinds = _Kind.PackageImportItem, _Kind.InterfacePortHeader, _Kind.NamedType
    names = {it.getFirstToken().valueText for it in nodes(node, kinds)}
    names |= {it.name.valueText for it in nodes(node, [_Kind.VirtualInterfaceType])}
    return names | {
        it.getFirstToken().valueText for it in nodes(node, [_Kind.ScopedName]) if it.separator.rawText == "::"
    }


def nodes(root: Any, kinds: Iterable[syntax.SyntaxKind]) -> list[Any]:
    found: list[Any] = []
    root.visit(lookup_table=dict.fromkeys(kinds, found.append))
    return found


def _tokens(root: Any) -> Iterator[Any]:
    found: list[Any] = []
    root.visit(found.append)
    return (it for it in found if isinstance(it, parsing.Token))


def _place(manager: Any, location: Any) -> Place:
    location = manager.getFullyExpandedLoc(location)
    return Place(Path(str(manager.getFullPath(location.buffer)).partition(_COPY)[0]), manager.getLineNumber(location))
