"""What the user says about the way into their design. docs/feed.md explains each."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from tlctwin.display.gamma import Gamma

Framing = Literal["raw", "adalight", "tpm2"]
Scale = Literal["top", "repeat", "low"]

USUAL_BAUD = 115_200


@dataclass(frozen=True, kw_only=True)
class Feed:
    """What is None is found out by trying."""

    prefix: str | None = None
    function: Path | None = None
    seed: int = 0
    clock: str | None = None
    lossy: bool = False
    bits: int | None = None
    stride: int | None = None
    word: int | None = None
    big_endian: bool | None = None
    scale: Scale | None = None
    gamma: Gamma | None = None
    latency: int | None = None
    framing: Framing | None = None
    baud: int | None = None
