"""The VHDL that declares Verilog modules: a vendor's package of components, and entities for direct instances."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, NamedTuple

from pyslang import ast, syntax

from tlctwin.models.errors import InputError

from .libraries import WORK, Needs
from .text import Text

STUB = "tlctwin_verilog_"  # before the name of the component within such an entity

_CONTEXT = "library ieee; use ieee.std_logic_1164.all;"
_MODES = {ast.ArgumentDirection.In: "in", ast.ArgumentDirection.Out: "out"}
_TYPES = {"string", "boolean", "real", "integer", "natural", "positive", "bit", "std_logic", "std_ulogic"}
_VECTORS = {"bit_vector", "std_logic_vector", "std_ulogic_vector"}


class Parameter(NamedTuple):
    name: str
    type: str  # string, real, bit_vector or integer
    value: Any  # the default, or None if it follows another parameter


class Port(NamedTuple):
    name: str
    mode: str
    width: int | None  # 0 for a scalar, and None if it follows a parameter


class Header(NamedTuple):
    """Of a Verilog module. The keys are in lower case."""

    name: str
    parameters: dict[str, Parameter]
    ports: dict[str, Port]
    of_vendor: bool = False  # whose model takes ports and parameters that it does not list

    @classmethod
    def of(cls, instance: Any) -> "Header":
        """From slang's instance of it."""
        parameters = [_parameter(it) for it in instance.body.parameters if not it.isLocalParam and hasattr(it, "value")]
        ports = [_port(it) for it in instance.body.portList if isinstance(it, ast.PortSymbol)]
        return cls(instance.name, {it.name.lower(): it for it in parameters}, {it.name.lower(): it for it in ports})


Finder = Callable[[str, Collection[str]], Header | None]  # by a name, and the ports and generics that are mentioned


def _parameter(symbol: Any) -> Parameter:
    given = symbol.syntax.initializer.expr if getattr(symbol.syntax, "initializer", None) else None
    value = None if given is None or _has_names(given) else symbol.value
    if symbol.type.isString or (given and given.kind == syntax.SyntaxKind.StringLiteralExpression):
        return Parameter(symbol.name, "string", value)
    vector = given and given.kind == syntax.SyntaxKind.IntegerVectorExpression
    return Parameter(symbol.name, "real" if symbol.type.isFloating else "bit_vector" if vector else "integer", value)


def _port(symbol: Any) -> Port:
    inner = symbol.internalSymbol
    declared = inner.declaredType.typeSyntax if inner else None
    width = None if declared and _has_names(declared) else symbol.type.bitWidth * (not symbol.type.isScalar)
    return Port(symbol.name, _MODES.get(symbol.direction, "inout"), width)


def _has_names(node: Any) -> bool:
    found: list[Any] = []
    node.visit(lookup_table={syntax.SyntaxKind.IdentifierName: found.append})
    return bool(found)


class _Association(NamedTuple):
    formal: str | None
    actual: Sequence[str]
    text: Text


def declarations(needs: Needs, header: Finder) -> dict[str, str]:
    """By library, the text that the sources lack."""
    sources = list(dict.fromkeys(source for source, _ in needs.files))
    declared = {name for source in sources for name in source.components}
    packages = {it: "" for it in sorted(needs.missing, reverse=True) if it[0] != WORK and it[1].endswith("components")}
    texts: dict[str, str] = defaultdict(str)
    for name in sorted(needs.unbound - declared):
        users = [source for source in sources if name in source.instances]
        visible = [it for it in packages if any(it in source.selected for source in users)] or list(packages)
        uses = needs.uses(name)
        if visible and (module := header(name, formals(uses))):
            if len(module.ports) > 2 and not all(it.formal for use in uses for it in _associations(*use, "port")):
                raise InputError(f"Name the ports of {module.name}, as in `I => clk`. Its model's order may differ.")
            packages[visible[0]] += f"component {name} {_interface(module, uses)[0]} end component;\n"
    for (library, package), components in packages.items():
        texts[library] += f"{_CONTEXT} package {package} is\n{components}end;\n"
    for library, name in sorted(needs.missing):
        uses = needs.uses(name)
        if any(name in source.direct for source in sources) and (module := header(name, formals(uses))):
            interface, maps = _interface(module, uses)
            texts[library] += (
                f"{_CONTEXT} entity {name} is {interface} end;\narchitecture verilog of {name} is\n"
                f"component {STUB}{name} {interface} end component;\nbegin tlctwin_inner : {STUB}{name} {maps}; end;\n"
            )
    named = {name for source in sources for name in source.libraries} - {"ieee", "std", WORK}
    for library in named - {library for _, library in (*needs.files, *((None, it) for it, _ in needs.missing))}:
        texts[library] += "package tlctwin_empty is end;\n"  # a `library` clause that nothing uses
    return texts


def _interface(module: Header, uses: Sequence[tuple[Text, int]]) -> tuple[str, str]:
    """Its generic and port clauses, and maps that hand each on. Only the generics that the instances give are there."""
    actuals: dict[str, dict[str, _Association]] = {"generic": {}, "port": {}}
    for kind, names in (("generic", list(module.parameters)), ("port", list(module.ports))):
        for use in uses:
            for index, it in enumerate(_associations(*use, kind)):
                if list(it.actual) != ["open"] and (name := it.formal or next(iter(names[index:]), None)):
                    actuals[kind].setdefault(name, it)
    generics = {}
    for name, parameter in module.parameters.items():
        if name in actuals["generic"]:
            kind = _type_of(actuals["generic"][name], parameter)
            generics[name] = kind + ("" if parameter.value is None else _default(parameter, kind))
    for name in sorted(actuals["generic"].keys() - generics.keys()) if module.of_vendor else ():
        kind = _type_of(actuals["generic"][name], Parameter(name, "string", None))
        generics[name] = f"{kind} := " + ('"0"' if kind in ("string", *_VECTORS) else f"{kind}'left")
    ports = {}
    for name, port in module.ports.items():
        width = 1 if port.width is None and name not in actuals["port"] else port.width
        kind = "std_logic" if width == 0 else "std_logic_vector" + (f"({width - 1} downto 0)" if width else "")
        floating = "'Z'" if width == 0 else "(others => 'Z')" if width else '"Z"'  # which is left unconnected
        ports[name] = f"{port.mode} {kind}" + f" := {floating}" * (port.mode == "in")
    lists = [
        (word, {it: kind for it, kind in each.items() if _is_legal(it)})
        for word, each in (("generic", generics), ("port", ports))
    ]
    clauses = [f"{word} ({'; '.join(f'{it} : {kind}' for it, kind in each.items())});" for word, each in lists if each]
    return " ".join(clauses), " ".join(f"{word} map ({', '.join(each)})" for word, each in lists if each)


def formals(uses: Sequence[tuple[Text, int]]) -> set[str]:
    return {it.formal for use in uses for kind in ("generic", "port") for it in _associations(*use, kind) if it.formal}


def _is_legal(name: str) -> bool:
    return bool(re.fullmatch(r"[a-z](_?[a-z0-9])*", name)) and name not in (
        "in",
        "out",
        "bus",
        "select",
        "next",
        "signal",
    )


def _associations(text: Text, at: int, kind: str) -> Iterator[_Association]:
    words = text.words
    while words[at + 1] == "map":
        for start, end in text.items(at + 2, ",") if words[at] == kind else ():
            arrow = min(text.until(start, "=>"), end)
            yield (
                _Association(words[start], words[arrow + 1 : end], text)
                if arrow < end
                else _Association(None, words[start:end], text)
            )
        at = text.until(at + 3) + 1


def _type_of(association: _Association, parameter: Parameter) -> str:
    """Verilog does not tell a boolean from a string, nor one kind of vector from another, so the actual has to."""
    first, *rest = [word for word in association.actual if word not in ("-", "(")] or [""]
    if first in ("true", "false"):
        return "boolean"
    if first.startswith("'"):
        return "std_logic"
    if first.endswith('"'):
        is_text = first.startswith('"') and (parameter.type == "string" or first.strip('"01'))
        return "string" if is_text else "bit_vector"
    if first[:1].isdigit() and not rest:
        return "real" if "." in first else "integer"
    marks = [association.text.words[at + 2] for at in association.text.find(first, ":")] * (not rest)
    return next((mark for mark in marks if mark in _TYPES | _VECTORS), parameter.type)


def _default(parameter: Parameter, kind: str) -> str:
    """Nothing, if VHDL cannot say it. GHDL then refuses an instance that needs it."""
    value = parameter.value
    if parameter.type == "string":
        text = str(value.convertToStr().value)
        return {"string": ' := "' + text.replace('"', '""') + '"', "boolean": f" := {text.upper() == 'TRUE'}"}.get(
            kind, ""
        )
    number = float(value.convertToReal().value)
    if kind == "real":
        return f" := {number:.17e}"
    if parameter.type == "real" or kind == "string" or value.hasUnknown():
        return ""
    whole, width = int(value.value), value.bitstreamWidth()
    if kind in _VECTORS:
        return f' := "{whole % (1 << width):0{width}b}"'
    return (
        f" := {bool(whole)}"
        if kind == "boolean"
        else f" := '{whole & 1}'"
        if kind.endswith(("logic", "bit"))
        else f" := {whole}"
    )
