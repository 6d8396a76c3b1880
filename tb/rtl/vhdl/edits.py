"""Additions to a copy of a VHDL file, so that GHDL's synthesis does what its simulation does."""

from collections.abc import Iterator, Sequence

from .text import Text, joined
from .tree import Node

Insertion = tuple[int, str]  # before which token, and what

_DECLARATIONS = ("signal_declaration", "variable_declaration", "interface_signal_declaration")
_BEFORE_STATEMENT = (";", ":", "then", "else", "=>", "begin", "loop")
_FOLD = "for n in a'range loop v := v {} a(n); end loop; return {};"

# Functions that the synthesis of GHDL 2.0 lacks, by GHDL's names for them. Each is hidden by one of our own.
_BODIES = {
    "ARRAY_LESS_EQUAL": "begin return b >= a;",
    "INTEGER_ABSOLUTE": "begin if a < 0 then return -a; else return a; end if;",
    "IEEE_NUMERIC_STD_ROT_LEFT_SGN_NAT": "begin return signed(rotate_left(unsigned(a), b));",
    "IEEE_NUMERIC_STD_ROT_RIGHT_SGN_NAT": "begin return signed(rotate_right(unsigned(a), b));",
    **{
        f"IEEE_STD_LOGIC_MISC_{name}_REDUCE_{vector}": f"variable v : std_ulogic := '{start}'; begin "
        + _FOLD.format(operator, result)
        for name, start, operator, result in (
            ("AND", 1, "and", "v"),
            ("NAND", 1, "and", "not v"),
            ("NOR", 0, "or", "not v"),
            ("XOR", 0, "xor", "v"),
            ("XNOR", 0, "xor", "not v"),
        )
        for vector in ("SLV", "SUV")
    },
}


def synthesised(units: Sequence[Node], text: Text, *kinds: str) -> Iterator[Node]:
    """The nodes of this file that synthesis reads."""
    for unit in (it for it in units if it.file == text.file.absolute()):
        yield from (node for node in unit.below(*kinds) if node.line not in text.simulation_only)


def synthesisable(text: Text, units: Sequence[Node]) -> str | None:
    """None if the file needs nothing."""
    insertions = [*_reports(text, units), *_first_values(text, units), *_functions(text, units)]
    return text.with_inserted(set(insertions)) if insertions else None


def _reports(text: Text, units: Sequence[Node]) -> Iterator[Insertion]:
    """Synthesis keeps an assertion, and forgets a report."""
    for report in synthesised(units, text, "report_statement"):
        if report.severity in ("error", "failure"):
            starts = [at for at in text.on_line(report.line, "report") if text.words[at - 1] in _BEFORE_STATEMENT]
            yield from ((at, "assert false") for at in starts)


def _first_values(text: Text, units: Sequence[Node]) -> Iterator[Insertion]:
    """Synthesis forgets that an integer, a state or a boolean starts at the first value of its type."""
    words = text.words
    for it in synthesised(units, text, *_DECLARATIONS):
        owner = next(above for above in it.above() if above.kind).kind
        if it.get("default_value") or owner in ("function_body", "procedure_body") or not _has_a_start(it["type"]):
            continue
        for first in text.on_line(it.line, it.name):
            last = first
            while words[last + 1] == ",":
                last += 2
            while words[first - 1] == ",":
                first -= 2
            start, end = last + 2, text.until(last, ";")
            if words[last + 1] != ":" or ":=" in words[start:end]:
                continue
            if it.kind != "interface_signal_declaration" and words[first - 1] in ("signal", "variable"):
                kind, maker = f"tlctwin_subtype_{first}", f"tlctwin_start_{first}"
                subtype = f"subtype {kind} is {joined(text.between(start, end))};"
                body = f"variable tlctwin_value : {kind}; begin return tlctwin_value; end;"
                yield first - 1 - (words[first - 2] == "shared"), f"{subtype} function {maker} return {kind} is {body}"
                yield end, f":= {maker}"
            elif owner == "entity_declaration" and words[start] in ("out", "buffer") and _is_scalar(it["type"]):
                limits = text.until(start, "range", ";")
                if limits == end:
                    yield end, f":= {joined(text.between(start + 1, end))}'left"
                elif (left_end := text.until(limits, "to", "downto", ";")) < end:
                    yield end, f":= {joined(text.between(limits + 1, left_end))}"


def _functions(text: Text, units: Sequence[Node]) -> Iterator[Insertion]:
    kinds = "less_than_or_equal_operator", "absolute_operator", "function_call"
    for call in synthesised(units, text, *kinds):
        function, architecture = call.get("implementation"), call.within("architecture_body")
        body = function and _BODIES.get(function.element.get("implicit_definition", "").removeprefix("IIR_PREDEFINED_"))
        if not (function and body and architecture):
            continue
        types = [it["type"].type_name for it in function.chain("interface_declaration_chain")]
        if all(it.startswith(("ieee.", "std.")) for it in types):
            name = function.name if call.kind == "function_call" else f'"{function.name}"'
            arguments = "; ".join(f"{argument} : {kind}" for argument, kind in zip("ab", types, strict=False))
            head = f"function {name} ({arguments}) return {function['return_type'].type_name}"
            start = text.on_line(architecture.line, architecture.name)[0]
            yield text.until(start, "is") + 1, f"{head} is {body} end;"


def _is_scalar(kind: Node) -> bool:
    return kind.base_type.kind in ("integer_type_definition", "enumeration_type_definition")


def _has_a_start(kind: Node) -> bool:
    base = kind.base_type
    if base.kind == "array_type_definition":
        return _has_a_start(base["element_subtype"])
    if base.kind == "record_type_definition":
        return any(_has_a_start(element["type"]) for element in base.chain("elements_declaration_list"))
    return _is_scalar(kind) and not kind.type_name.endswith(".std_ulogic")
