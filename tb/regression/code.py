"""Verilator's line and toggle counts, as points whose names hold from one build to the next."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

from ..core.wrapper import DESIGN

KINDS = ("line", "toggle")  # a point's name starts with its kind

_TEMPORARY = re.compile(r"\b_\d+_\b")
_ASSIGNMENT = re.compile(r"^ *assign (?:\{ _\d+_, )?(_\d+_)(?: \})? = (.*);$", re.MULTILINE)
_CONDITION = re.compile(r"= (.*?) \? |\bif \((.*)\)")
_REGISTER = re.compile(r"^ *reg (?:\[[\d:]+\] )?\\?([\w$]+) *[=;]", re.MULTILINE)  # and no memory
_BIT_SELECT = re.compile(r"\[[\d:]+\]")  # a flag's place in a word depends on the rig
_OUTCOMES = {"cond_then": "true", "if": "true", "elsif": "true", "cond_else": "false", "else": "false"}


def only_in(files: Mapping[str, str], counted: str) -> dict[str, str]:
    """Verilog files of which only one has coverage points."""
    return {name: text if name == counted else f"/*verilator coverage_off*/ {text}" for name, text in files.items()}


def of_sources(counts: Path, names: Mapping[str, str]) -> dict[str, bool]:
    """The points of written code, in the files that `names` gives a name."""
    points: dict[str, bool] = {}
    for fields, hit in _read(counts):
        if file := names.get(fields["f"]):
            if fields["t"] == "toggle":
                name = f"toggle {file}:{fields['l']} {_change(fields)}"
            else:
                name = f"line {file}:{fields['l']}:{fields['n']} {fields['o']}"
            points[name] = points.get(name, True) and hit
    return points


def of_core(counts: Path, verilog: str) -> dict[str, bool]:
    """The points of generated code, whose lines and temporaries differ in every rig.

    A branch is named by its module and condition. Toggles are those of the registers and the top-level ports.
    Points that share a name in one build must all be hit.
    """
    lines = verilog.splitlines()
    modules = dict(re.findall(r"^module (\w+)(.*?)^endmodule", verilog, re.DOTALL | re.MULTILINE))
    temporaries = {module: dict(_ASSIGNMENT.findall(text)) for module, text in modules.items()}
    registers = {module: _REGISTER.findall(text) for module, text in modules.items()}
    points: dict[str, bool] = {}
    for fields, hit in _read(counts):
        module, line = fields["page"].partition("/")[2], lines[int(fields["l"]) - 1]
        if fields["t"] != "toggle":
            name = f"line {_part(module)}: {_branch(line, fields['o'], temporaries[module])}"
        elif module == DESIGN or re.split(r"[ \[]", _change(fields))[0] in registers[module]:
            name = f"toggle {_part(module)}: {_plain(_change(fields))}"
        else:
            continue
        points[name] = points.get(name, True) and hit
    return points


def waiver(point: str) -> str | None:
    """Why a point of our core need not be hit."""
    return next((reason for pattern, reason in _waivers() if pattern.fullmatch(point)), None)


@cache
def _waivers() -> list[tuple[re.Pattern[str], str]]:
    table = tomllib.loads(Path(__file__).with_name("waivers.toml").read_text(encoding="utf-8"))
    return [(re.compile(pattern), entry["reason"]) for entry in table["waiver"] for pattern in entry["points"]]


def _read(counts: Path) -> Iterator[tuple[dict[str, str], bool]]:
    for key, count in re.findall(r"^C '\x01(.*)' (\d+)$", counts.read_text(errors="replace"), re.MULTILINE):
        yield dict(field.split("\x02") for field in key.split("\x01")), count != "0"


def _part(module: str) -> str:
    """The same for the core alone and inside a controller."""
    return "ports" if module == DESIGN else re.sub(r"^.*?_logic_?(core_)?", "", module) or "top"


def _change(fields: Mapping[str, str]) -> str:
    """Such as `word[3] rises`."""
    bit, _, change = fields["o"].rpartition(":")
    bit = re.sub(r"__0([0-9A-F]{2})", lambda code: chr(int(code[1], 16)), bit)
    return f"{bit} {'rises' if change == '0->1' else 'falls'}"


def _branch(line: str, outcome: str, temporaries: Mapping[str, str]) -> str:
    def definition(name: re.Match[str]) -> str:
        text = temporaries.get(name[0], "_").strip()
        return _TEMPORARY.sub(definition, f"({text})" if " " in text else text)

    if outcome == "case":
        return f"case {line.strip(' :')}"
    condition = _CONDITION.search(line)
    if not condition or outcome not in _OUTCOMES:
        return "every block"
    text = _plain(_TEMPORARY.sub(definition, condition[1] or condition[2]))
    return f"{_BIT_SELECT.sub('[]', text)} is {_OUTCOMES[outcome]}"


def _plain(text: str) -> str:
    """Without the widths, escapes and serial numbers that Amaranth and Yosys add."""
    return " ".join(re.sub(r"\$\d+|\\|\b\d+(?='h)", "", text).split())
