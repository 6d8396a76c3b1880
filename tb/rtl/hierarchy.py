"""What Verilog and SystemVerilog files declare and use, as slang parses them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from pyslang import Bag, DiagnosticEngine, LanguageVersion, SourceManager, ast, parsing, syntax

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
    words: tuple[str, ...] = field(repr=False)  # its tokens, to tell a copy from another definition
    ports: list[str] = field(default_factory=list)
    instances: dict[str, Place] = field(default_factory=dict)  # by module, in every generate branch
    imports: set[str] = field(default_factory=set)  # names that may be of a package or an interface


@dataclass
class Parsed:
    file: Path
    tree: Any = field(repr=False)
    units: dict[str, Unit] = field(default_factory=dict)  # also those of the files that it includes
    imports: set[str] = field(default_factory=set)  # outside any unit
    includes: list[Path] = field(default_factory=list)
    macros: dict[str, Any] = field(default_factory=dict, repr=False)  # that it defines
    errors: list[str] = field(default_factory=list)  # each as `file:line: words`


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
    for member in tree.root.members:
        if member.kind in _UNITS:
            unit = _unit(member, manager)
            parsed.units.setdefault(unit.name, unit)
        else:
            parsed.imports |= _imports(member)
    for token in _tokens(tree.root):
        for trivia in token.trivia:
            if trivia.kind == parsing.TriviaKind.Directive and (it := trivia.syntax()).kind == _Kind.DefineDirective:
                parsed.macros[it.name.valueText] = it
    return parsed


def _errors(tree: Any) -> list[Any]:
    return [it for it in tree.diagnostics if it.isError()]


def _unit(node: Any, manager: SourceManager) -> Unit:
    name = node.name if node.kind == _Kind.UdpDeclaration else node.header.name
    words = tuple(token.rawText for token in _tokens(node))
    unit = Unit(name.valueText, _UNITS[node.kind], _place(manager, name.location), words, imports=_imports(node))
    if unit.kind != "primitive" and node.header.ports:
        unit.ports = [it.name.valueText for it in nodes(node.header.ports, [_Kind.Declarator, *_PORTS])]
    nested = {it.header.name.valueText for it in nodes(node, [_Kind.ModuleDeclaration])} - {unit.name}
    for it in nodes(node, [_Kind.HierarchyInstantiation]):
        if it.type.valueText not in nested:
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
