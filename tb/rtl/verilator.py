"""A design's ports, from Verilator's syntax tree."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..launch import verilate
from ..launch.build import BuildFolder
from .ports import DesignPorts, only_top

Node = dict[str, Any]

_TOLERANT = ["-Wno-BLKANDNBLK", "-Wno-PROCASSWIRE", "-Wno-CONTASSREG", "-Wno-ENUMVALUE"]  # other tools allow these
_TOLERANT += ["-Wno-ASSIGNIN"]  # an input on an I/O cell's pad, which is an inout
_HEXADECIMAL = re.compile(r"\d+'s?h([\da-f]+)")
_NO_BITS = ("real", "string", "event", "chandle")


def dialects(system_verilog: bool) -> list[list[str]]:
    """Flags to try in turn. Plain Verilog may use SystemVerilog's keywords as names."""
    return [_TOLERANT, [*_TOLERANT, "+1364-2005ext+v"]]


def read_ports(build_folder: BuildFolder) -> DesignPorts:
    flags = "--json-only", "--prefix", "ports", "-Mdir", str(build_folder.path), "--timing", "-DCOCOTB_SIM=1"
    command = verilate.command(build_folder, *flags)
    if not build_folder.build.top:
        at = command.index("--top-module")
        del command[at : at + 2]
    build_folder.call(command)
    tree, meta = (
        json.loads((build_folder.path / f"ports.tree{part}.json").read_text(errors="replace"), strict=False)
        for part in ("", ".meta")
    )
    ports = _Tree(tree).ports
    files = (Path(file["filename"]) for file in meta["files"].values())
    ports.found = [
        file for file in files if file.parent in build_folder.build.includes and file not in build_folder.sources
    ]
    return ports


class _Tree:
    def __init__(self, root: Node) -> None:
        self._nodes = {node["addr"]: node for node in _all(root)}
        modules = [module for module in root["modulesp"] if module["type"] == "MODULE"]
        tops = {module["name"]: module for module in modules if module["level"] == modules[0]["level"]}
        self.ports = DesignPorts(only_top(list(tops)))
        self._enter(tops[self.ports.top], (self.ports.top,))

    def _enter(self, scope: Node, names: tuple[str, ...]) -> None:
        for node in (*scope.get("stmtsp", ()), *scope.get("itemsp", ())):
            inner = (*names, node["name"])
            if node["type"] == "CELL":
                self._enter(self._nodes[node["modp"]], inner)
            elif node["type"] in ("GENBLOCK", "BEGIN") and node["name"]:
                self._enter(node, inner)
            elif node["type"] == "VAR" and not node.get("isParam"):
                self._add(inner, self._type(node), None if node["direction"] == "NONE" else node["direction"].lower())
                if node["direction"] == "INPUT" and len(names) == 1:
                    self.ports.all_inputs.append(node["name"])
            elif node.get("isGParam") and len(names) == 1:
                self.ports.parameters.append(node["name"])
                if number := _HEXADECIMAL.fullmatch("".join(value["name"] for value in node.get("valuep", ()))):
                    self.ports.numbers[node["name"]] = int(number[1], 16)

    def _add(self, names: tuple[str, ...], kind: Node, direction: str | None) -> None:
        if kind["type"] == "UNPACKARRAYDTYPE" and self._width(self._element(kind)) == 1:
            self.ports.add_array(names, _bounds(kind["declRange"]), direction)
        elif width := self._width(kind):
            flat = (width - 1, 0) if width > 1 else None
            self.ports.add(names, _bounds(kind["range"]) if "range" in kind else flat, direction)
        for member in kind.get("membersp", ()):
            self._add((*names, member["name"]), self._type(member), direction)

    def _type(self, node: Node) -> Node:
        kind: Node = self._nodes[node["dtypep"]]
        while kind["type"] in ("REFDTYPE", "ENUMDTYPE", "MEMBERDTYPE", "CONSTDTYPE") and "refDTypep" in kind:
            kind = self._nodes[kind["refDTypep"]]
        return kind

    def _element(self, array: Node) -> Node:
        return self._type({"dtypep": array["refDTypep"]})

    def _width(self, kind: Node) -> int:
        """Zero for what is not a packed vector."""
        if kind["type"] == "BASICDTYPE" and kind["keyword"] not in _NO_BITS:
            return _length(kind.get("range", "0:0"))
        if kind["type"] == "PACKARRAYDTYPE":
            return _length(kind["declRange"]) * self._width(self._element(kind))
        if kind["type"] == "STRUCTDTYPE" and kind.get("packed"):
            return sum(self._width(self._type(member)) for member in kind["membersp"])
        return 0


def _all(root: Node) -> Iterator[Node]:
    pending = [root]
    while pending:
        yield (node := pending.pop())
        pending += [child for children in node.values() if isinstance(children, list) for child in children]


def _bounds(text: str) -> tuple[int, int]:
    left, right = text.strip("[]").split(":")
    return int(left), int(right)


def _length(text: str) -> int:
    left, right = _bounds(text)
    return abs(left - right) + 1
