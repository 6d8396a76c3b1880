"""Verilog through Yosys, to netlists."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from tlctwin.bitstream.toolchain import Toolchain, ToolError
from tlctwin.models.errors import InputError
from tlctwin.support.files import scratch_folder
from tlctwin.tb.launch import verilate
from tlctwin.tb.launch.build import Build, BuildFolder
from tlctwin.tb.rtl.ports import DesignPorts
from tlctwin.tb.rtl.vendor_cells import CELLS

from .netlist import TO_GATES

TOP, INSTANCE = "tlctwin_top", "design"
MOST_ROM_WORDS = 4096

_READERS = (  # the first that takes the design
    "read_verilog -defer -sv design.sv top.v",
    "read_verilog -defer design.sv top.v",
    f"read_slang -j 1 --top {TOP} --ignore-timing --ignore-assertions --allow-use-before-declare design.sv top.v",
)
_CELL_HEADER = re.compile(
    r"(?m)^module (?P<name>\S+) \([\w, ]*\);\n"
    r"(?P<parameters>(?:  parameter .*;\n)*)(?P<ports>(?:  (?:input|output|inout) .*;\n)+)"
)
_BLACK_BOXES = "tlctwin_(?:pll|oscillator|clock_divider|ram)"


def module_of(toolchain: Toolchain, verilog: str, name: str) -> Any:
    """Of one of our own modules."""
    (toolchain.folder / f"{name}.v").write_text(verilog, encoding="utf-8")
    return _through_yosys(toolchain, name, f"read_verilog -sv {name}.v; proc -norom; flatten")


def design_of(
    toolchain: Toolchain, build: Build, ports: DesignPorts, probes: Iterable[Sequence[str]], most_words: int | None
) -> Any:
    """With the design's ports, and the inner signals `probes`. A RAM of more than `most_words` stays a black box."""
    (toolchain.folder / "design.sv").write_bytes(_preprocessed(build))
    (toolchain.folder / "top.v").write_text(_top(build, ports), encoding="utf-8")
    kept = " ".join(f"w:{re.sub(r'[^A-Za-z0-9_.]', '?', probe_name(path))}" for path in probes)
    mapped = f"t:$mem_v2 r:SIZE<={most_words} r:WR_PORTS=0 r:SIZE<={MOST_ROM_WORDS} %i %u %i" if most_words else ""
    script = f"""
        hierarchy -check -top {TOP}; proc -norom; flatten
        delete t:$print t:$check t:$assert t:$assume t:$cover t:$scopeinfo
        {f"setattr -set keep 1 {kept}" * bool(kept)}
        opt_expr -keepdc; opt_clean; memory_collect; memory_map -keepdc {mapped}
    """
    errors = []
    for reader in _READERS:
        try:
            return _through_yosys(toolchain, TOP, f"{reader}\n{script}")
        except ToolError as error:
            errors += re.findall(r"(?im)^.*\berror\b.*", error.output)[:1]
    said = "\n".join(dict.fromkeys(errors))
    raise InputError(
        f"Yosys cannot make gates of the design, and a proof needs them. Give the synthesisable part:\n{said}"
    )


def probe_name(path: Sequence[str]) -> str:
    return ".".join((INSTANCE, *path[1:]))


def _through_yosys(toolchain: Toolchain, name: str, script: str) -> Any:
    (toolchain.folder / f"{name}.ys").write_text(f"{script}\n{TO_GATES}\nwrite_json {name}.json\n", encoding="utf-8")
    toolchain.run("Reading the design", "yosys", ["-q", f"{name}.ys"])
    return json.loads((toolchain.folder / f"{name}.json").read_bytes(), strict=False)["modules"][name]


def _preprocessed(build: Build) -> bytes:
    """By the simulator that read it, so that macros and includes mean what they do in `verify`."""
    generated = {name: _without_time(text) if name == CELLS else text for name, text in build.generated.items()}
    with scratch_folder() as scratch:
        folder = BuildFolder(replace(build, generated=generated, parameters={}), scratch)
        if build.simulator == "verilator":
            return folder.call(verilate.command(folder, "-E", "--pp-comments")).read_bytes()
        flags = [*(f"-I{it}" for it in build.includes), *(f"-D{name}={it}" for name, it in build.defines.items())]
        command = [str(folder.tool.program), "-E", "-o", str(scratch / "out"), "-grelative-include", *build.flags]
        folder.call([*command, *flags, *map(str, folder.sources)])
        return (scratch / "out").read_bytes()


def _without_time(cells: str) -> str:
    """The vendor cells' models, with those that count time as black boxes."""
    cells = re.sub(rf"(?ms)^(module {_BLACK_BOXES} .*?^\);).*?^endmodule", r"(* blackbox *) \1\nendmodule", cells)
    ddr = Path(__file__).with_name("cells.v").read_text(encoding="utf-8")
    cells = re.sub(r"(?ms)^module tlctwin_ddr .*?^endmodule", lambda _: ddr, cells)
    cells = re.sub(r"(?m)^\s*(?:initial #1 |.*\bpull(?:up|down) ).*", "", cells).replace("$time", "1")
    return _CELL_HEADER.sub(_with_defaults, cells)


def _with_defaults(header: re.Match[str]) -> str:
    """Yosys knows no pulled nets, but a port in the module's own list may have a default."""
    parameters, ports = (",".join(lines.split(";\n")[:-1]) for lines in (header["parameters"], header["ports"]))
    ports = re.sub(r"input tri([01])([^,]*)", lambda it: f"input wire{it[2]} = {'~' * int(it[1])}0", ports)
    return f"module {header['name']} {f'#({parameters})' * bool(parameters)} ({ports});\n"


def _top(build: Build, ports: DesignPorts) -> str:
    def bound(values: Mapping[str, str]) -> str:
        return ", ".join(f".\\{name} ({value})" for name, value in values.items())

    nets = {name: f"tlctwin_{number}" for number, name in enumerate(ports.vectors)}
    declared = ", ".join(f"{it.direction} wire [{it.width - 1}:0] {nets[name]}" for name, it in ports.vectors.items())
    parameters = f"#({bound(build.parameters)})" * bool(build.parameters)
    return f"module {TOP} ({declared});\n  \\{build.top} {parameters} \\{INSTANCE} ({bound(nets)});\nendmodule\n"
