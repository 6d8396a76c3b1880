"""A design's ports, from the scopes and nets that Icarus Verilog lists in its compiled file."""

import codecs
import re
from collections.abc import Iterable

from ..launch.build import BuildFolder
from .ports import DesignPorts, only_top

_NAME = r'"((?:[^"\\]|\\.)*)"'
_SCOPE = re.compile(rf"(S_\w+) \.scope ([\w.]+), {_NAME} .*?(?:, (S_\w+))?;")
_PORT = re.compile(rf"\s+\.port_info \d+ /(\w+) (\d+) {_NAME};")
_PARAMETER = re.compile(rf"P_\w+ \.param/\w+ {_NAME} 0 (?:.*C4<([01]+)>)?")
_SIGNAL = re.compile(rf"v\w+ \.(?:net8?|var)(?:/(?:s|i|2s|2u))? {_NAME}, (-?\d+) (-?\d+)(?:, (\w+))?")
_ARRAY = re.compile(rf"v\w+ \.array(?:/\w+)? {_NAME}, (-?\d+) (-?\d+)")


def dialects(system_verilog: bool) -> list[list[str]]:
    """Flags to try in turn. Plain Verilog may use SystemVerilog's keywords as names, or its features."""
    return [["-g2012"]] if system_verilog else [["-g2005"], ["-g2012"]]


def read_ports(build_folder: BuildFolder) -> DesignPorts:
    build, product = build_folder.build, build_folder.path / "ports.vvp"
    build_folder.call(
        [
            str(build_folder.tool.program),
            *("-o", str(product), "-grelative-include", "-DCOCOTB_SIM=1", *build.flags),
            *(("-s", build.top) if build.top else ()),
            *(f"-I{folder}" for folder in build.includes),
            *(f"-D{name}={value}" for name, value in build.defines.items()),
            *(f"-P{build.top}.{name}={value}" for name, value in build.parameters.items()),
            *map(str, build_folder.sources),
        ]
    )
    with product.open(errors="replace") as lines:
        return _read(lines)


def _read(lines: Iterable[str]) -> DesignPorts:
    ports = DesignPorts("")
    tops: list[str] = []
    scopes: dict[str, tuple[str, ...]] = {}
    scope: tuple[str, ...] = ()  # empty within a package, a task or the like
    declared: dict[str, tuple[str, int]] = {}
    for line in lines:
        if found := _SCOPE.match(line):
            label, kind, name, parent = found.groups()
            inside = kind in ("module", "generate") and (not parent or scopes.get(parent))
            scope = scopes[label] = (*scopes.get(parent, ()), _unquoted(name)) if inside else ()
            tops += scope if len(scope) == 1 else ()
            declared = {}
        elif not scope:
            continue
        elif found := _PORT.match(line):
            declared[found[3]] = found[1].lower(), int(found[2])
            if found[1] == "INPUT" and len(scope) == 1:
                ports.all_inputs.append(_unquoted(found[3]))
        elif (found := _PARAMETER.match(line)) and len(scope) == 1:
            ports.parameters.append(_unquoted(found[1]))
            ports.numbers |= {ports.parameters[-1]: int(found[2], 2)} if found[2] else {}
        elif found := _SIGNAL.match(line) or _ARRAY.match(line):
            names, (left, right) = (*scope, _unquoted(found[1])), (int(found[2]), int(found[3]))
            direction, width = declared.get(found[1], (None, 0))
            if found.re is _SIGNAL:
                ports.add(names, (left, right) if left or right else None, direction, found[4])
            elif width == abs(left - right) + 1:
                ports.add_array(names, (left, right), direction)
    ports.top = only_top(tops)
    return ports


def _unquoted(name: str) -> str:
    return codecs.decode(name, "unicode_escape")
