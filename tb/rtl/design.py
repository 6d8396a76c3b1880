"""A user's design, and what it needs to run by itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class Design:
    """What is left out is inferred from the sources."""

    sources: tuple[Path, ...] = ()  # Verilog, SystemVerilog or VHDL in any order, or one Python file
    top: str | None = None  # a module, an entity or an Amaranth component
    libraries: Mapping[Path, str] = field(default_factory=dict, hash=False)  # by VHDL file; the rest are inferred
    includes: tuple[Path, ...] = ()
    defines: Mapping[str, str] = field(default_factory=dict, hash=False)  # "" defines the bare name
    parameters: Mapping[str, str] = field(default_factory=dict, hash=False)  # a number, an HDL literal or text
    clocks: Mapping[str, float] = field(default_factory=dict, hash=False)  # hertz, by input
    resets: tuple[str, ...] = ()  # inputs; `not:NAME` is active low
    constants: Mapping[str, str] = field(default_factory=dict, hash=False)  # by input: `5`, `0xff` or `8'hff`
    time: int | None = None  # picoseconds
    pins: Mapping[str, str] = field(default_factory=dict, hash=False)  # signals by pin, as `--pin` takes them
    tests: tuple[Path, ...] = ()  # cocotb test modules that attach a `Chain`, for regression
