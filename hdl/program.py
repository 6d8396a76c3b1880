"""The order in which the core plays its protocol's waveforms."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from .protocols.protocol import ChipProtocol
from .waveform import Control, Phase, Waveform, under


class When(Enum):
    """What a routine can branch on."""

    IN_RESET = auto()
    RESTART = auto()  # there was a reset, or power-on, since the chips were last started
    TRIM = auto()
    DIAGNOSE = auto()
    PICTURE = auto()  # the front buffer holds a frame
    ROWS_LEFT = auto()


@dataclass(frozen=True)
class Routine:
    waveform: Waveform
    then: str  # the routine that follows, when no branch is taken
    branches: Mapping[When, str] = field(default_factory=dict)  # the first that holds is taken


def program_for(protocol: ChipProtocol) -> dict[str, Routine]:
    """The routines by name. Play begins at the first, and a branch is chosen as a routine's last phase begins."""
    settings = protocol.settings
    trim = {When.TRIM: "trim"} if settings.live_trim else {}
    diagnose = {When.DIAGNOSE: "probe"} if settings.diagnostics else {}
    services = {When.RESTART: "start"} | trim | diagnose
    # A service leads back to the picture, so a host that asks without a pause cannot keep the display dark.
    abandon, resume = {When.RESTART: "idle"}, {When.PICTURE: "preload"}
    next_row = {When.ROWS_LEFT: "refresh"} if settings.rows > 1 else {}
    program = {
        "idle": Routine([Phase(1, Control.SWAP)], "idle", {When.IN_RESET: "idle"} | services | resume),
        "start": Routine(under(Control.STARTING, protocol.start()), "trim"),
        "trim": Routine(under(Control.TRIMMING, protocol.trim()), "idle", abandon | diagnose | resume if trim else {}),
        "preload": Routine(protocol.preload(), "refresh"),
        "refresh": Routine(protocol.refresh(), "refresh", next_row | dict.fromkeys(services, "stop")),
        "stop": Routine(protocol.stop(), "idle"),
    }
    if diagnose:
        program["probe"] = Routine(under(Control.DIAGNOSING, protocol.probe()), "read_status")
        branches = {When.ROWS_LEFT: "read_status"} | abandon | resume
        program["read_status"] = Routine(under(Control.DIAGNOSING, protocol.read_status()), "idle", branches)
    return program
