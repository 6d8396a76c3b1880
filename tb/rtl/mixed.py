"""Verilog and VHDL in one design. The VHDL becomes Verilog, once for each set of generics that it is given."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pyslang import ast, syntax

from tlctwin.models.errors import InputError
from tlctwin.tools.process import TimeLimitError

from ..launch.build import Build
from ..primitives.choice import choose
from ..primitives.uses import Use
from . import ghdl, hierarchy
from .design import Design
from .generated import stored
from .ports import INNER
from .synthesis import Converted, convert
from .vhdl import records
from .vhdl.components import Header, declarations
from .vhdl.libraries import Sources
from .vhdl.text import is_vhdl
from .vhdl.to_verilog import escaped
from .vhdl.tree import Node

MOST_VARIANTS = 64  # of one entity; each is a run of GHDL

_Kind = syntax.SyntaxKind
_UNSET = "tlctwin_unset"
_TIMESCALE = "`resetall\n`timescale 1ps / 1ps\n"


@dataclass
class _Entity:
    """One that Verilog instantiates. A module of its name picks the variant that fits the parameters."""

    name: str  # as the Verilog spells it
    generics: list[str]  # likewise
    ports: list[str]
    spellings: dict[str, str] = field(default_factory=dict)  # of the ports and their members
    left_open: set[str] = field(default_factory=set)  # inputs that keep their defaults
    half_open: list[str] = field(default_factory=list)  # those that only some instances connect
    unknown: list[str] = field(default_factory=list)  # parameters that are no generics
    variants: dict[tuple[str, ...], Converted] = field(default_factory=dict)  # by the parameters' values

    def module_of(self, index: int) -> str:
        return f"tlctwin_{self.name.lower()}_{index}"

    def verilog(self) -> str:
        variants = list(self.variants.values())
        flat = list(dict.fromkeys(port for variant in variants for port in variant.ports))
        flat.sort(
            key=lambda it: max((it == name, it.startswith(f"{name}_"), n) for n, name in enumerate(self.ports))[2]
        )
        names = {port: escaped(self.spellings.get(port, port)) for port in flat}
        choice = "".join(f"{self._fits(values)} ? {index} : " for index, values in enumerate(self.variants))
        lines = [
            f"module {escaped(self.name)} ({', '.join(names.values())});",
            *(f'parameter {escaped(generic)} = "{_UNSET}";' for generic in self.generics),
            f"localparam tlctwin_variant = {choice}-1;",
        ]
        for port, name in names.items():
            direction = next(variant.ports[port][0] for variant in variants if port in variant.ports)
            widths = [variant.ports.get(port, ("", 1))[1] for variant in variants]
            left = "".join(f"tlctwin_variant == {index} ? {width - 1} : " for index, width in enumerate(widths))
            lines.append(f"{direction} {f'[{left}0:0] ' * (max(widths) > 1)}{name};")
        for index, variant in enumerate(variants):
            connections = ", ".join(f".{escaped(port)}({names[port]})" for port in variant.ports)
            instance = f"{escaped(self.module_of(index))} {INNER} ({connections});"
            lines.append(f"generate if (tlctwin_variant == {index}) begin : tlctwin_{index} {instance} end endgenerate")
        lines.append(
            'initial if (tlctwin_variant < 0) $fatal(1, "%m has generics that were not carried over to VHDL.");'
        )
        return "\n".join([*lines, "endmodule", *(variant.verilog for variant in variants)])

    def _fits(self, values: tuple[str, ...]) -> str:
        tests = [f"{escaped(name)} == {value}" for name, value in zip(self.generics, values, strict=True)]
        return "(" + " && ".join(tests or ["1"]) + ")"


class Mixture:
    def __init__(self, design: Design, cwd: Path, timeout: float) -> None:
        self.vhdl, self._cwd, self._timeout = Sources(design), cwd, timeout
        self._design = replace(design, sources=tuple(file for file in design.sources if not is_vhdl(file)))
        self._parsed = hierarchy.parse(self._design)
        self.units = {name: unit for file in self._parsed for name, unit in file.units.items()}
        self.notes: list[str] = []

    def tops(self) -> list[str]:
        used = self.vhdl.used | {name.lower() for unit in self.units.values() for name in unit.instances}
        modules = [name for name, unit in self.units.items() if unit.kind == "module"]
        return [name for name in dict.fromkeys([*modules, *self.vhdl.entities]) if name.lower() not in used]

    def header(self, name: str, mentioned: Collection[str]) -> Header | None:
        """Of the module that VHDL means: the user's, or else the vendor's that has most of the names mentioned."""
        if found := next((it for it in self.units if it.lower() == name), None):
            compilation = hierarchy.compiled(replace(self._design, top=found, parameters={}), self._parsed)
            for instance in compilation.getRoot().topInstances:
                return Header.of(instance)
            raise InputError(f"VHDL cannot instantiate {found}, since a parameter of it has no default. Give it one.")
        use, capitals = Use(ports=set(mentioned)), name.upper()
        choice = choose({name: use}).get(name)
        if not choice and (other := choose({capitals: use}).get(capitals)):  # as OSC is, which may be anybody's name
            choice = other if use.ports <= {it.lower() for it in (*other.cell.ports, *other.cell.parameters)} else None
        if choice is None:
            return None
        cell = Design(sources=(stored("cell.sv", choice.cell.verilog(())),), top=choice.cell.name)
        compilation = hierarchy.compiled(cell, hierarchy.parse(cell))
        return Header.of(compilation.getRoot().topInstances[0])._replace(of_vendor=True)

    @contextmanager
    def analysed(self, entity: str) -> Iterator[ghdl.Analysed]:
        needs = self.vhdl.needs(entity)
        self.notes += [note for note in needs.notes if note not in self.notes]
        with ghdl.analysed(entity, needs, declarations(needs, self.header), self._cwd, self._timeout) as analysed:
            yield analysed

    def converted(
        self, analysed: ghdl.Analysed, build: Build, name: str, ranges: Mapping[str, tuple[int, int]]
    ) -> Converted:
        entity = analysed.folder.build.top
        try:
            converted = convert(analysed, build, name, self.header, ranges)
        except TimeLimitError:
            raise
        except InputError as error:
            raise InputError(
                f"To run with Verilog, the VHDL of {entity} has to be synthesised, and that failed.\n{error}\n"
                "Give --top a part that is all VHDL, or that can be synthesised, such as the design in a testbench."
            ) from None
        said = f"The VHDL of {entity} runs as the Verilog that its synthesis gives."
        self.notes += [note for note in (said, *converted.notes) if note not in self.notes]
        return converted

    def in_verilog(self, top: str, parameters: Mapping[str, str], converted_top: str = "") -> Design:
        """An entity's Verilog may instantiate more entities, so this goes on until slang finds none that is new."""
        known = {name.lower() for name in self.units}
        entities = {
            name: self._entity(name)
            for unit in self.units.values()
            for name in unit.instances
            if name.lower() in self.vhdl.entities and name not in self.units and (name.lower() not in known)
        }
        while True:
            wanted = [it for it in entities.values() if it.name != top]
            text = "\n".join([_TIMESCALE, converted_top, *(it.verilog() for it in wanted), "`resetall\n"])
            sources = (*self._design.sources, stored("from_vhdl.v", text))
            design = replace(self._design, sources=sources, top=top, parameters=parameters)
            compilation = hierarchy.compiled(design, hierarchy.parse(design))
            count = sum(len(it.variants) for it in wanted)
            for instance in _instances(compilation):
                if entity := entities.get(instance.definition.name):
                    self._add_variant(entity, [it.value for it in instance.body.parameters if not it.isLocalParam])
            if count == sum(len(it.variants) for it in wanted):
                return design if count or converted_top else replace(design, sources=self._design.sources)

    def _entity(self, name: str) -> _Entity:
        source = self.vhdl.declaring(name.lower())[-1]
        generics, ports = source.text.interfaces(name.lower()) if source.entities else ([], [])
        roots = [file.tree.root for file in self._parsed]
        statements = [it for root in roots for it in hierarchy.nodes(root, [_Kind.HierarchyInstantiation])]
        statements = [it for it in statements if it.type.valueText == name]
        instances = [it for statement in statements for it in hierarchy.nodes(statement, [_Kind.HierarchicalInstance])]
        given = [it.name.valueText for each in statements for it in hierarchy.nodes(each, [_Kind.NamedParamAssignment])]
        labels = {it.decl.name.valueText for it in instances if it.decl}
        for assignment in (it for root in roots for it in hierarchy.nodes(root, [_Kind.DefParamAssignment])):
            *_, label, parameter = ["", *(step.strip() for step in str(assignment.name).split("."))]
            given += [parameter] * (label in labels)
        spelled = {it.lower(): it for it in given}
        entity = _Entity(
            name, [spelled.get(it.name.lower(), it.name) for it in generics], [it.name.lower() for it in ports]
        )
        entity.unknown = [it for it in given if it not in entity.generics]

        connected = []
        for instance in instances:
            named = hierarchy.nodes(instance, [_Kind.NamedPortConnection])
            entity.spellings |= {it.name.valueText.lower(): it.name.valueText for it in named}
            ordered = entity.ports[: len(hierarchy.nodes(instance, [_Kind.OrderedPortConnection]))]
            rest = entity.ports if hierarchy.nodes(instance, [_Kind.WildcardPortConnection]) else ordered
            connected.append(
                {*rest, *(it.name.valueText.lower() for it in named if it.expr or not it.openParen.rawText)}
            )
        for port in (it.name.lower() for it in ports if it.mode == "in" and it.default):
            counted = [
                any(it == port or (it.startswith(f"{port}_") and it not in entity.ports) for it in each)
                for each in connected
            ]
            if not any(counted):
                entity.left_open.add(port)
            elif not all(counted):
                entity.half_open.append(port)
        return entity

    def _add_variant(self, entity: _Entity, values: list[Any]) -> None:
        if (key := tuple(map(_literal, values))) in entity.variants:
            return
        if entity.unknown:
            raise InputError(
                f"The entity {entity.name} has no generic {entity.unknown[0]}, or it is spelled in two ways."
            )
        if entity.half_open:
            raise InputError(
                f"Only some instances of {entity.name} leave {entity.half_open[0]} open, and Verilog cannot give "
                "those its default. Connect it in all."
            )
        if len(entity.variants) == MOST_VARIANTS:
            raise InputError(f"Verilog gives {entity.name} more than {MOST_VARIANTS} sets of generics.")
        with self.analysed(name := entity.name.lower()) as analysed:
            kinds = {it.name: it["type"] for it in analysed.unit("entity_declaration", name).chain("generic_chain")}
            generics = {
                generic: _generic(value, kinds[generic.lower()], f"{generic} of {entity.name}")
                for generic, value in zip(entity.generics, values, strict=True)
                if _text(value) != _UNSET
            }
            build = ghdl.shimmed(analysed, generics, entity.left_open)
            entity.variants[key] = self.converted(analysed, build, entity.module_of(len(entity.variants)), {})


def _instances(compilation: Any) -> list[Any]:
    found = []

    def visit(symbol: Any) -> ast.VisitAction:
        if isinstance(symbol, ast.InstanceSymbol):
            found.append(symbol)
        elif not getattr(symbol, "isScope", False) or getattr(symbol, "isUninstantiated", False):
            return ast.VisitAction.Skip
        return ast.VisitAction.Advance

    for top in compilation.getRoot().topInstances:
        top.visit(visit)
    return found


def _literal(value: Any) -> str:
    if value.value is None or isinstance(value.value, float | str):
        return str(value)
    return f"{value.bitstreamWidth()}'{'s' * value.value.isSigned}b{_bits(value)}"


def _bits(value: Any) -> str:
    return "".join(str(value.value[bit]) for bit in reversed(range(value.bitstreamWidth())))


def _whole(value: Any) -> int:
    bits = _bits(value)
    return int(bits, 2) - (int(bits[0]) << len(bits)) * bool(value.value.isSigned)


def _text(value: Any) -> str:
    """Verilog holds a string as a number."""
    if value.value is None or isinstance(value.value, float | str):
        return value.value if isinstance(value.value, str) else ""
    number = int(_bits(value).replace("x", "0").replace("z", "0"), 2)
    return number.to_bytes(-(-number.bit_length() // 8), "big").decode("latin-1")


def _generic(value: Any, kind: Node, what: str) -> str | records.Bits:
    """The parameter's value, as `--param` would have it for a generic of this type."""
    base, name, text = kind.base_type, kind.type_name, _text(value)
    if value.value is None or value.hasUnknown():
        raise InputError(f"The generic {what} is given a value that is not known.")
    if name == "std.standard.string":
        return text
    number = value.value if isinstance(value.value, float) else None if isinstance(value.value, str) else _whole(value)
    if base.kind == "enumeration_type_definition":
        literals = [it.name for it in base.chain("enumeration_literal_list")]
        if text.lower() in literals:
            return text
        choices = ["0", "1"] if name in records.LOGIC else literals
        if number in range(len(choices)):
            return choices[int(number or 0)]
    elif base.kind == "floating_type_definition" and number is not None:
        return f"{number:.17e}"
    elif base.kind == "integer_type_definition" and isinstance(number, int):
        return str(number)
    elif isinstance(number, int) and (element := base.get("element_subtype")) and element.type_name in records.LOGIC:
        return records.Bits(_bits(value), number < 0)
    raise InputError(f"The generic {what} is given {value}, which Verilog cannot make a {name.rpartition('.')[2]}.")
