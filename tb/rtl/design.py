"""A user's design, and what it needs to run by itself."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..feed.settings import Feed

_BOOLEANS = {"false": "0", "true": "1"}
_NUMBER = re.compile(r"-?\d[\d_]*(\.\d+)?([eE][-+]?\d+)?|\d*'[sS]?[bodhBODH][\da-fA-FxzXZ_]+")


@dataclass(frozen=True, kw_only=True)
class Design:
    """What is left out is inferred from the sources."""

    sources: tuple[Path, ...] = ()  # Verilog, SystemVerilog or VHDL in any order, projects, or one Python file
    file_lists: tuple[Path, ...] = ()  # as a simulator takes with `-f`
    top: str | None = None  # a module, an entity or an Amaranth component
    libraries: Mapping[Path, str] = field(default_factory=dict, hash=False)  # by VHDL file; the rest are inferred
    includes: tuple[Path, ...] = ()
    defines: Mapping[str, str] = field(default_factory=dict, hash=False)  # "" defines the bare name
    parameters: Mapping[str, str] = field(default_factory=dict, hash=False)  # a number, an HDL literal or text
    clocks: Mapping[str, float] = field(default_factory=dict, hash=False)  # hertz, by input
    constraints: tuple[Path, ...] = ()  # files that give the other clocks
    resets: tuple[str, ...] = ()  # inputs; `not:NAME` is active low
    constants: Mapping[str, str] = field(default_factory=dict, hash=False)  # by input: `5`, `0xff` or `8'hff`
    time: int | None = None  # picoseconds
    pins: Mapping[str, str] = field(default_factory=dict, hash=False)  # signals by pin, as `--pin` takes them
    tests: tuple[Path, ...] = ()  # cocotb test modules that attach a `Chain`, for regression
    feed: Feed = field(default_factory=Feed)

    # What `sources.gathered` finds out.
    consulted: tuple[Path, ...] = ()  # projects and their files, compiled or not: no output may replace one
    unusable: Mapping[Path, str] = field(default_factory=dict, hash=False)  # why, for a file that is absent or is IP
    notes: tuple[str, ...] = ()

    def library_of(self, file: Path) -> str | None:
        """As given for the file, or for the nearest folder that holds it."""
        given, file = {path.resolve(): name.lower() for path, name in self.libraries.items()}, file.resolve()
        return next((given[path] for path in (file, *file.parents) if path in given), None)

    @property
    def verilog_parameters(self) -> dict[str, str]:
        return {name: _literal(value) for name, value in self.parameters.items()}


def _literal(value: str) -> str:
    """In Verilog. What is not a number is a string."""
    number = re.sub(r"^(-?)\.", r"\g<1>0.", _BOOLEANS.get(value.lower(), value).removeprefix("+"))
    if _NUMBER.fullmatch(number):
        return number if "'" in number else number.replace("_", "")
    if based := re.fullmatch(r"0(x[\da-f_]+|b[01_]+)", value.lower()):
        whole = int(based[0], 0)
        return f"{max(32, whole.bit_length())}'h{whole:x}"
    text = value.removeprefix('"').removesuffix('"')
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
