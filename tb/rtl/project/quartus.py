"""A Quartus project: the `.qpf`, its revision's `.qsf`, and the `.qip` and `.tcl` files that this names."""

import os
import re
from pathlib import Path

from tlctwin.models.errors import InputError
from tlctwin.support.text import read_text

from . import tcl
from .listing import HDL, Listing
from .paths import located, shown

_SOURCES = {"VERILOG_FILE", "SYSTEMVERILOG_FILE", "VHDL_FILE"}
_OTHERS = {"SOURCE", "SDC", "VERILOG_INCLUDE", "MIF", "HEX", "QSYS", "IP", "BDF", "AHDL", "EDIF", "VQM", "QXP"}
_SETTINGS = {"parameter", "VERILOG_MACRO", "TOP_LEVEL_ENTITY", "SEARCH_PATH", "USER_LIBRARIES"}
_NESTED = {"QIP_FILE", "SOURCE_TCL_SCRIPT_FILE"}
_TESTBENCHES = {"EDA_TEST_BENCH_FILE", "VERILOG_TEST_BENCH_FILE", "VHDL_TEST_BENCH_FILE"}


def read_project(file: Path, listing: Listing) -> None:
    """The first revision is the current one."""
    with listing.reading(file):
        revisions = re.findall(r'(?m)^\s*PROJECT_REVISION\s*=\s*"?([^"\n]*[^"\s])', read_text(file)) or [file.stem]
        settings = located(f"{revisions[0]}.qsf", file.parent)
        if not os.path.isfile(settings):
            raise InputError(f"The settings of {shown(file)} are in {shown(settings)}, which is not there.")
        if len(revisions) > 1:
            listing.notes.append(f"The revision is {revisions[0]}. For another, give its .qsf file.")
        read(settings, listing)


def read(file: Path, listing: Listing) -> None:
    """Quartus also finds a module in a file of its name, in the project's folder or on its search path."""
    listing.includes.append(file.parent)
    _read(file, listing, file.parent)
    for folder in listing.includes:
        listing.add_named(folder, HDL)
    if not listing.top and file.suffix.lower() == ".qsf" and file.stem in listing.named:
        listing.top = file.stem


def _read(file: Path, listing: Listing, base: Path) -> None:
    if file in listing.projects:
        return
    with listing.reading(file):
        for command in tcl.commands(file):
            verb, *words = command.words
            name, value = command.value_of("-name") or "", _value(words)
            if verb == "set_parameter" and "-to" not in words and command.value_of("-entity") in (None, listing.top):
                key = "parameter"
            elif verb in ("source", "set_global_assignment"):
                key = "QIP_FILE" if verb == "source" else name.upper()
            else:
                if any(re.search(r"-name\s+\w+_(FILE|MACRO)", word) for word in words):
                    _skip(file, command, listing)
                continue
            is_file = key in _SOURCES | _NESTED | _TESTBENCHES or key.removesuffix("_FILE") in _OTHERS
            if not (is_file or key in _SETTINGS) or {"-disable", "-remove"} & set(words):
                continue
            path = located(value, base, file.parent)
            if tcl.UNKNOWN in value:
                _skip(file, command, listing)
            elif key in _NESTED and os.path.isfile(path):
                _read(path, listing, base)
            elif is_file:
                is_source = key in _SOURCES | _NESTED
                listing.add(path, command.value_of("-library"), spare=key in _TESTBENCHES, is_source=is_source)
            elif key == "parameter":
                listing.parameters[name] = value
            elif key == "VERILOG_MACRO":
                listing.define(value.removesuffix("=<None>"))
            elif key == "TOP_LEVEL_ENTITY":
                listing.top = value
            else:
                for folder in filter(None, value.split(";")):
                    listing.add_include(located(folder, base))


def _skip(file: Path, command: tcl.Command, listing: Listing) -> None:
    listing.lacks(file / str(command.line), f"{shown(file)}:{command.line} is skipped, since Tcl is not run.")


def _value(words: list[str]) -> str:
    """The word that is neither an option nor an option's value."""
    rest = iter(words)
    for word in rest:
        if not re.fullmatch(r"-[a-z_]+", word):
            return word
        next(rest, None)
    return ""
