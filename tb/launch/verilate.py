"""Verilator's two steps, to C++ and on to machine code. Its run-time library is compiled once for all designs."""

import os
import re
import shutil
from collections.abc import Sequence
from pathlib import Path

from tlctwin import tools

from .build import BuildFolder, digest

LENIENT = ("-Wno-fatal", "-Wno-lint", "-Wno-style", "--timescale", "1ns/1ps")
MAKE_SETTINGS = ("OPT_FAST=-O2", "OPT_GLOBAL=-O2", "VM_PARALLEL_BUILDS=0")
HEADERS = ("verilated.h", "verilated_cov.h", "verilated_dpi.h", "verilated_timing.h", "verilated_vpi.h")


def command(build_folder: BuildFolder, *flags: str) -> list[str]:
    build = build_folder.build
    folders = dict.fromkeys([*build.includes, *(source.parent for source in build.sources)])
    return [
        str(build_folder.tool.program),
        *LENIENT,
        *("--top-module", build.top),
        *(f"-I{folder.absolute()}" for folder in folders),
        *(f"-D{name}={value}" for name, value in build.defines.items()),
        *(f"-G{name}={value}" for name, value in build.parameters.items()),
        *flags,
        *build.flags,
        *map(str, build_folder.sources),
    ]


def verilate(build_folder: BuildFolder, product: str, flags: Sequence[str]) -> Path:
    """Compile and link the design, as the class `Vtop`, with the C++ among the flags or the sources."""
    folder = build_folder.path / "obj"
    output = ["--prefix", "Vtop", "-Mdir", str(folder), "-o", product, "--no-MMD"]  # make trips over odd source names
    build_folder.call(command(build_folder, "--cc", "--exe", *output, *flags))
    make = ["make", "-s", "-C", str(folder), "-f", "Vtop.mk", f"-j{min(os.cpu_count() or 1, 4)}", *MAKE_SETTINGS]

    classes, makefile = (folder / "Vtop_classes.mk").read_text(), (folder / "Vtop.mk").read_text()
    objects = [f"{name}.o" for name in re.findall(r"^\s+(verilated\w*) \\", classes, re.MULTILINE)]
    switches = re.findall(r"^VM_(?:COVERAGE|TIMING|TRACE|VPI)\w* = .*", classes, re.MULTILINE)
    compiler_flags = re.findall(r"VM_USER_CFLAGS = (.*?)\n\n", makefile, re.DOTALL)

    def compile_library(library: Path) -> None:
        build_folder.call([*make, *objects])
        for name in objects:
            shutil.copy(folder / name, library)

    key = digest(build_folder.tool, MAKE_SETTINGS, objects, switches, compiler_flags)
    library = tools.cached(f"builds/verilated-{key}", compile_library)
    for name in objects:
        shutil.copy(library / name, folder)  # now newer than the makefile, so make leaves it be
    build_folder.call([*make, *(_unoptimised(build_folder, make, folder, key) if build_folder.build.quick else ())])
    return folder / product


def _unoptimised(build_folder: BuildFolder, make: Sequence[str], folder: Path, key: str) -> list[str]:
    """The settings for make. Most of such a build is Verilator's headers, so they too are compiled once."""
    product = folder / "headers.h.fast.gch"

    def compile_headers(cache: Path) -> None:
        (folder / "headers.h").write_text("".join(f'#include "{name}"\n' for name in HEADERS))
        build_folder.call([*make, "OPT_FAST=-O0", product.name])
        shutil.move(product, cache)

    product.symlink_to(tools.cached(f"builds/headers-{key}", compile_headers) / product.name)
    return [f"OPT_FAST=-O0 -include {product.stem}"]
