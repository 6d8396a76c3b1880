"""The files that instruments and simulators keep for themselves, and how to get a readable one instead."""

import re
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple


class _Closed(NamedTuple):
    what: str
    suffixes: str
    content: bytes | None  # a pattern for its start, or for the names in its zip
    export: str


_AS_CSV = "Save or export the waveform as CSV, with all channels in one file."
_FORMATS = (
    _Closed(
        "a Saleae Logic 2 session",
        ".sal",
        rb"meta\.json",
        "In Logic 2, choose File, Export Raw Data, and CSV or Binary.",
    ),
    _Closed(
        "a Saleae Logic 1 session",
        ".logicdata",
        rb"\A.{0,4}Data save",
        "In Logic, choose Options, Export Data, and CSV.",
    ),
    _Closed("a DSView session", ".dsl", rb"\bL-\d+/\d", "In DSView, choose File, Export, and CSV or VCD."),
    _Closed("a KingstVIS session", ".kvdat", None, "In KingstVIS, choose Export Data, and CSV."),
    _Closed(
        "a WaveForms workspace", ".dwf3work .dwf3logic .dwf3scope", None, "In WaveForms, choose File, Export, and CSV."
    ),
    _Closed("a Vivado ILA capture", ".ila", rb"waveform\.dmp", "Export it with `write_hw_ila_data -csv_file`."),
    _Closed(
        "a Vivado waveform database", ".wdb", None, "Export a VCD from the simulation, with `open_vcd` and `log_vcd`."
    ),
    _Closed("a Signal Tap file", ".stp", None, "In Signal Tap, choose File, Export, and VCD."),
    _Closed("a Questa or ModelSim log", ".wlf", None, "Export it with `wlf2vcd`."),
    _Closed("an FSDB dump", ".fsdb", None, "Export it with `fsdb2vcd`."),
    _Closed("an oscilloscope's own file", ".wfm .isf .trc .psdata", rb"\A(AG10|RG0\d)|WAVEDESC", _AS_CSV),
)


def how_to_export(path: Path) -> str | None:
    """What a file is, that could not be read, and the way out. None if it is none of these."""
    content = b""
    with suppress(OSError, zipfile.BadZipFile), path.open("rb") as file:
        content = file.read(64)
        content += (
            b"\n".join(name.encode() for name in zipfile.ZipFile(file).namelist()) if content[:2] == b"PK" else b""
        )
    for closed in _FORMATS:
        if path.suffix.lower() in closed.suffixes.split() or (
            closed.content and re.search(closed.content, content, re.DOTALL)
        ):
            return f"is {closed.what}, which tlctwin cannot read. {closed.export}"
    return None
