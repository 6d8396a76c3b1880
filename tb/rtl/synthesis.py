"""An entity as Verilog, by way of GHDL's synthesis. What that would change is put back, or told, or refused."""

import re
import struct
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from tlctwin.models.errors import InputError
from tlctwin.support.files import scratch_folder
from tlctwin.tools.process import SHOWN_LINES, TimeLimitError

from ..launch import analyse
from ..launch.build import Build, BuildFolder
from .endings import is_good_news
from .ghdl import Analysed, edited
from .vhdl.components import STUB, Finder, Parameter
from .vhdl.edits import synthesisable, synthesised
from .vhdl.netlist import Cell, Module, read_netlist
from .vhdl.text import Text
from .vhdl.to_verilog import Instance, Writer, escaped
from .vhdl.tree import Node

_ASSERTIONS = ("assertion_statement", "report_statement")
_ERROR = re.compile(r"\S.*?:\d+:\d+:(?! ?(warning|note):)")
_NO_MEMORIES = ("-dm", "-de")  # an array stays one long register, which spares the passes that GHDL 2.0 crashes in
_CRASH = "GHDL's synthesis crashed on it. A newer GHDL may take it."
_LATCH = re.compile(r'latch infer+ed for net "(.*?)"')
_FAILED = re.compile(r".*\((?:assertion|report) (?:error|failure)\).*")
_INSTANCE = re.compile(r"^module (\S+)|^ +\S+ +#\(\n((?: +\..*\n)+) +(\S+) +\(", re.MULTILINE)


class Converted(NamedTuple):
    verilog: str
    ports: dict[str, tuple[str, int]]  # the direction and the width of each
    notes: list[str]


def convert(
    design: Analysed,
    build: Build,
    name: str,
    header: Finder,
    ranges: Mapping[str, tuple[int, int]],
) -> Converted:
    """The top becomes the module `name`. `header` finds a Verilog module, and `ranges` are of the top's signals."""
    texts = {source.file: source.text for source, _ in design.needs.files}

    notes = list(_delays([it for text in texts.values() for it in synthesised(design.units, text, "waveform_element")]))
    build = edited(build, lambda file: synthesisable(texts[file], design.units) if file in texts else None)
    with scratch_folder() as scratch:
        analyse.analyse(folder := BuildFolder(build, scratch, design.folder.timeout))
        dump, flags = _netlist(folder, notes)
        modules = read_netlist(dump)
        with_generics = any(module.generics and not module.cells for module in modules)
        values = _generic_values(_synthesise(folder, "--out=verilog", *flags)) if with_generics else {}

    by_name = {module.name: module for module in modules}
    assertions = {
        (it.file.name, it.line, it.column): it
        for text in texts.values()
        for it in synthesised(design.units, text, *_ASSERTIONS)
    }
    by_line = {place[:2]: it for place, it in assertions.items()}

    def action(cell: Cell) -> str | None:
        file, line, column = cell.place or ("", 0, 0)
        assertion = assertions.get((Path(file).name, line, column)) or by_line.get((Path(file).name, line))
        return _action(assertion) if assertion else None

    def writer(module: Module) -> Writer:
        def instance(cell: Cell) -> Instance:
            inner = by_name[cell.kind]
            if inner.cells:
                return Instance(escaped(f"tlctwin_{name}_{inner.name}"), [*inner.inputs, *inner.outputs])
            return _verilog_instance(cell, inner, header, values.get((_plain(module.name), _plain(cell.label)), {}))

        top = module is modules[0]
        return Writer(module, name if top else f"tlctwin_{name}_{module.name}", instance, action, ranges if top else {})

    writers = [writer(module) for module in modules if module.cells]
    if off := [text.file.name for text in texts.values() if _hides_logic(text)]:
        notes.append(f"The code after translate_off in {', '.join(off)} is left out.")
    return Converted("".join(it.text() for it in writers), writers[0].ports(), notes)


def _netlist(folder: BuildFolder, notes: list[str]) -> tuple[str, Sequence[str]]:
    """With the flags that it took."""
    errors = []
    for flags in ((), _NO_MEMORIES, ("--latches",), (*_NO_MEMORIES, "--latches")):
        try:
            dump = _synthesise(folder, "--out=dump", *flags)
        except InputError as error:
            if not (str(error) == _CRASH or _LATCH.search(str(error))):
                raise
            errors.append(str(error))
            continue
        if "--latches" in flags and (latch := _LATCH.search("".join(reversed(errors)))):
            notes.append(f"The VHDL has a latch, {latch[1]}, whose races may go another way in Verilog.")
        return dump, flags
    raise InputError(errors[-1])


def _synthesise(folder: BuildFolder, *flags: str) -> str:
    generics = [f"-g{name}={value}" for name, value in folder.build.parameters.items()]
    try:
        log = folder.call(analyse.command(folder, "--synth", "-Wno-binding", *flags, *generics, folder.build.top))
    except TimeLimitError:
        raise
    except InputError as error:
        lines = (folder.path / "compiler.log").read_text("latin-1").splitlines()
        if any("GHDL Bug" in line for line in lines):
            raise InputError(_CRASH) from None
        errors = [re.sub(r"^.*/tlctwin-\w+/(?=[^/:]*:\d)", "", line) for line in lines if _ERROR.match(line)][
            :SHOWN_LINES
        ]
        raise InputError("\n".join(errors) or str(error)) from None
    output = log.read_text("latin-1")
    if failed := _FAILED.search(output):
        raise InputError(failed[0])
    return output


def _delays(elements: list[Node]) -> Iterator[str]:
    delayed = [it for it in elements if it.get("time")]
    for element in delayed:
        chain, statement, *_ = element.above()
        process = element.within("sensitized_process_statement")
        target = (statement.get("target") or statement).get("named_entity")
        read = [it.get("named_entity") for it in element.below("simple_name")]
        if len(chain.element) > 1 or (process and process.get("process_origin") and target and target in read):
            raise InputError(f"{element.place} makes a waveform with `after`, which cannot be synthesised.")
    if delayed:
        more = f" and {len(delayed) - 1} more" * (len(delayed) > 1)
        yield f"The `after` delay at {delayed[0].place}{more} is left out, as in an FPGA."


def _hides_logic(text: Text) -> bool:
    return any(text.tokens[at].line in text.simulation_only for at in text.find(";") if _starts(text, at))


def _starts(text: Text, end: int) -> bool:
    start = next((at + 1 for at in reversed(range(end)) if text.words[at] == ";"), 0)
    return text.words[start] not in ("library", "use")


def _action(assertion: Node) -> str | None:
    message = _string(assertion.message.encode("latin-1", "replace").replace(b"%", b"%%"))
    calls = {"error": f"$error({message});", "failure": f"$fatal(1, {message});"}
    if assertion.severity not in calls:
        return None
    call = (
        "$finish;" if assertion.severity == "failure" and is_good_news(assertion.message) else calls[assertion.severity]
    )
    return f'`line {assertion.line} "{re.sub(r"[^A-Za-z0-9_.-]", "_", assertion.file.name)}" 0\n{call}'


def _generic_values(verilog: str) -> dict[tuple[str, str], dict[str, str]]:
    """By module and instance. GHDL's dump lacks them, and its own Verilog has them."""
    values, module = {}, ""
    for found in _INSTANCE.finditer(verilog):
        if found[1]:
            module = _plain(found[1])
        else:
            pairs = re.findall(r"^ +\.(\S+?) ?\((.*)\)[,)]$", found[2], re.MULTILINE)
            values[module, _plain(found[3])] = {_plain(name): value for name, value in pairs}
    return values


def _plain(name: str) -> str:
    return name.replace("\\", "").replace(".", "_").lower()


def _verilog_instance(cell: Cell, component: Module, header: Finder, values: Mapping[str, str]) -> Instance:
    name = component.name.removeprefix(STUB)
    place = f"{Path(cell.place[0]).name}:{cell.place[1]}" if cell.place else cell.label
    if not (module := header(name, [*component.generics, *component.inputs, *component.outputs])):
        raise InputError(f"{place} instantiates {name}, which no source has. Add its source, or a model of it.")
    for kind, wanted, there in (
        ("generic", component.generics, module.parameters),
        ("port", [*component.inputs, *component.outputs], module.ports),
    ):
        for missing in (it for it in wanted if it not in there and not module.of_vendor):
            raise InputError(f"{place} gives the {kind} {missing}, which the Verilog module {module.name} lacks.")
    settings = []
    for generic, kind in component.generics.items():
        parameter = module.parameters.get(generic) or Parameter(generic, "integer", None)
        if generic not in values or kind.startswith("time"):
            raise InputError(f"{place} gives {module.name} the generic {generic}, whose value cannot go to Verilog.")
        settings.append(f".{escaped(parameter.name)}({_parameter(values[generic], kind, parameter.type == 'string')})")
    head = escaped(module.name) + f"#({', '.join(settings)})" * bool(settings)
    return Instance(
        head, [module.ports[it].name if it in module.ports else it for it in (*component.inputs, *component.outputs)]
    )


def _parameter(value: str, kind: str, takes_text: bool) -> str:
    """GHDL 2.0 writes every value as its bits."""
    if not (found := re.fullmatch(r"(\d+)'b([01]+)", value)):
        return value
    data = int(found[2], 2).to_bytes(-(-int(found[1]) // 8), "big")
    if kind in ("integer", "signed"):
        return str(int.from_bytes(data, "big", signed=True))
    if kind == "real":
        return repr(struct.unpack(">d", data)[0])
    if kind == "string":
        return _string(data)
    if takes_text and found[1] == "1":  # a boolean, which vendors' Verilog spells out
        return '"TRUE"' if found[2] == "1" else '"FALSE"'
    return value


def _string(data: bytes) -> str:
    return '"' + "".join(chr(it) if 32 <= it < 127 and chr(it) not in '"\\`' else f"\\{it:03o}" for it in data) + '"'
