"""GHDL shows no record to cocotb. So each member gets a plain port or signal of its own, as `bus_valid`."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from tlctwin.models.errors import InputError, suggestion

from ..ports import INNER, MIRRORS, SHIM
from .text import Text, joined
from .tree import Node

LOGIC = ("ieee.std_logic_1164.std_ulogic", "std.standard.bit")


_WIDEST = 4096  # bits that a number is extended to


class Bits(NamedTuple):
    """A number for a vector. It is cut or extended to fit, as Verilog does."""

    digits: str
    negative: bool


class _Member(NamedTuple):
    path: str  # from the record, as `.head.valid`
    subtype: str  # of the plain signal; {} is a constant or a signal like the member
    plain: str = "{}"  # the member as that signal
    member: str = "{}"  # and back


def is_record(declaration: Node) -> bool:
    return declaration["type"].base_type.kind == "record_type_definition"


def _members(kind: Node, path: str = "") -> Iterator[_Member]:
    base, name = kind.base_type, kind.type_name
    if base.kind == "record_type_definition":
        for element in base.chain("elements_declaration_list"):
            yield from _members(element["type"], f"{path}.{element.name}")
    elif name in LOGIC:
        yield _Member(path, name)
    elif base.kind == "array_type_definition" and len(base.chain("index_subtype_definition_list")) == 1:
        if base["element_subtype"].type_name in LOGIC:
            yield _Member(path, f"{name}({{}}'range)")
    elif name == "std.standard.boolean":
        yield _Member(path, "bit", "bit'val(boolean'pos({}))", "boolean'val(bit'pos({}))")
    elif base.kind == "enumeration_type_definition":
        yield _Member(path, "natural", f"{name}'pos({{}})", f"{name}'val({{}})")
    elif base.kind == "integer_type_definition":
        yield _Member(path, "integer", "integer({})", f"{name}({{}})")


def _flat(record: str, member: _Member, taken: set[str]) -> str:
    name = record + member.path.replace(".", "_")
    while name in taken:
        name += "_member"
    taken.add(name)
    return name


def shim(entity: Node, text: Text, values: Mapping[str, str | Bits], left_open: Collection[str]) -> str:
    """An entity around this one, with these values for its generics, and with no record among its ports."""
    generics, ports = text.interfaces(entity.name)
    names = {generic.name.lower(): f"tlctwin_{generic.name}" for generic in generics}
    declared = {it.name: it for it in (*entity.chain("generic_chain"), *entity.chain("port_chain"))}
    values = {name.lower(): value for name, value in values.items()}
    for name in values.keys() - names.keys():
        raise InputError(f"{entity.name} has no generic '{name}'. {suggestion(name, names) if names else ''}")

    def code(tokens: Sequence[str]) -> str:
        selected = [
            before == "." or after == "=>" for before, after in zip(["", *tokens], [*tokens[1:], ""], strict=False)
        ]
        return joined(it if kept else names.get(it.lower(), it) for it, kept in zip(tokens, selected, strict=False))

    package, body, samples, flat, signals, statements, connections = (list[str]() for _ in range(7))
    for generic in generics:
        name = generic.name.lower()
        if name not in values and not generic.default:
            raise InputError(f"The generic {generic.name} has no value. Give it with --param {generic.name}=VALUE.")
        given, kind = values.get(name), declared[name]["type"]
        if isinstance(given, Bits) and kind.element.get("constraint_state") == "fully constrained":
            digits, wide = given.digits.rjust(_WIDEST, "01"[given.negative]), f"tlctwin_wide_{len(package)}"
            package.append(f'constant {wide} : {kind.type_name}({len(digits) - 1} downto 0) := "{digits}";')
            package.append(f"subtype {wide}_subtype is {code(generic.subtype)};")
            value = f"{wide}({wide}_subtype'length - 1 downto 0)"
        elif given is None:
            value = code(generic.default)
        else:
            value = _literal(given if isinstance(given, str) else given.digits, kind)
        package.append(f"constant {names[name]} : {code(generic.subtype)} := {value};")

    taken = {port.name.lower() for port in ports}
    for index, port in enumerate(it for it in ports if it.name.lower() not in left_open):
        name, subtype, inner = port.name.lower(), f"tlctwin_subtype_{index}", f"tlctwin_signal_{index}"
        default, mode = f" := {code(port.default)}" * bool(port.default), port.mode.replace("buffer", "out")
        package.append(f"subtype {subtype} is {code(port.subtype)};")
        record = is_record(declared[name])
        connections.append(f"{name} => {inner if record or mode == 'in' else name}")
        if record or mode == "in":  # so that every input, the clock too, is late by the same delta cycle
            signals.append(f"signal {inner} : {subtype}{default};")
        if not record:
            flat.append(f"{name} : {mode} {subtype}{default}")
            statements += [f"{inner} <= {name};"] * (mode == "in")
            continue
        sample, maker = f"tlctwin_sample_{index}", f"function tlctwin_value_{index} return {subtype}"
        package.append(f"{maker};")
        body.append(f"{maker} is variable tlctwin_value : {subtype}; begin return tlctwin_value; end;")
        samples.append(f"constant {sample} : {subtype} := tlctwin_value_{index};")
        for member in _members(declared[name]["type"]):
            plain, leaf = _flat(name, member, taken), member.subtype.format(sample + member.path)
            if mode == "in":
                start = f" := {member.plain.format(sample + member.path)}" * (member.plain != "{}")
                flat.append(f"{plain} : in {leaf}{start}")
                statements.append(f"{inner}{member.path} <= {member.member.format(plain)};")
            else:
                flat.append(f"{plain} : out {leaf}")
                statements.append(f"{plain} <= {member.plain.format(inner + member.path)};")

    libraries = {library.name for port in declared.values() for library in _libraries(port["type"])} - {"work"}
    context = "".join(f"library {name}; " for name in sorted(libraries)) + joined(text.context(entity.name))
    generic_map = _list("generic map", [f"{name} => {constant}" for name, constant in names.items()], ",")
    return "\n".join(
        [
            f"{context} package tlctwin_subtypes is",
            *package,
            "end; package body tlctwin_subtypes is",
            *body,
            "end; use work.tlctwin_subtypes.all; package tlctwin_samples is",
            *samples,
            f"end; {context} use work.tlctwin_subtypes.all, work.tlctwin_samples.all;",
            f"entity {SHIM} is {_list('port', flat, ';')}{';' * bool(flat)} end;",
            f"architecture tlctwin of {SHIM} is",
            *signals,
            f"begin {INNER} : entity work.{entity.name} {generic_map} {_list('port map', connections, ',')};",
            *statements,
            "end;\n",
        ]
    )


def mirrored(architecture: Node, text: Text) -> str | None:
    """The file, with a plain copy of each member of a testbench's record signals. None if it has none."""
    signals, statements, taken = [], [], set[str]()
    records = [
        it for it in architecture.chain("declaration_chain") if it.kind == "signal_declaration" and is_record(it)
    ]
    for record in records:
        for member in _members(record["type"]):
            if member.plain == "{}":
                plain, path = _flat(record.name, member, taken), record.name + member.path
                signals.append(f"signal {plain} : {member.subtype.format(path)};")
                statements.append(f"{plain} <= {path};")
    if not signals:
        return None
    start = text.on_line(architecture.line, architecture.name)[0]
    heads = [("entity", None, "is"), ("package", None, "is"), ("package", "body"), ("architecture", None, "of")]
    later = [at for head in (*heads, ("configuration", None, "of")) for at in text.find(*head) if at > start]
    end = max(at for at in text.find("end") if at < min(later, default=len(text.tokens)))
    block = f"{MIRRORS} : block {' '.join(signals)} begin {' '.join(statements)} end block;"
    libraries = {library.name for record in records for library in _libraries(record["type"])} - {"work"}
    return text.with_inserted([(end, block), *((start - 1, f"library {name};") for name in libraries)])


def _libraries(kind: Node) -> Iterator[Node]:
    """Those that declare the type or its members."""
    if library := kind.base_type.within("library_declaration"):
        yield library
    for element in kind.base_type.chain("elements_declaration_list"):
        yield from _libraries(element["type"])


def _list(word: str, items: Sequence[str], separator: str) -> str:
    return f"{word} ({f'{separator} '.join(items)})" if items else ""


def _literal(value: str, kind: Node) -> str:
    """In VHDL, from what `--param` takes."""
    base, bare = kind.base_type, value.removeprefix('"').removesuffix('"')
    if base.kind == "array_type_definition":
        return '"' + " ".join(bare.splitlines()).replace('"', '""') + '"'
    if not re.fullmatch(r"[\w .+#'-]+", value) or "--" in value:
        raise InputError(f"'{value}' is no value of the type {kind.type_name}.")
    if base.kind == "floating_type_definition" and "." not in value:
        mantissa, e, exponent = value.lower().partition("e")
        return f"{mantissa}.0{e}{exponent}"
    if base.kind == "physical_type_definition":
        number = value.rstrip("abcdefghijklmnopqrstuvwxyz")
        return f"{number} {value[len(number) :]}"
    return f"'{value}'" if kind.type_name in LOGIC and len(value) == 1 else value
