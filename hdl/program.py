"""The order in which the core plays its driver's waveforms."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from .drivers.driver import Driver
from .waveform import Cue, Phase, Waveform, under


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


def program_for(driver: Driver) -> dict[str, Routine]:
    """The routines by name. Play begins at the first, and a branch is chosen as a routine's last phase begins."""
    settings = driver.settings
    trim = {When.TRIM: "trim"} if settings.live_trim else {}
    diagnose = {When.DIAGNOSE: "probe"} if settings.diagnostics else {}
    services = {When.RESTART: "start"} | trim | diagnose
    # A service leads back to the picture, so a host that asks without a pause cannot keep the display dark.
    abandon, resume = {When.RESTART: "idle"}, {When.PICTURE: "prime"}
    next_row = {When.ROWS_LEFT: "show"} if settings.rows > 1 else {}
    program = {
        "idle": Routine([Phase(1, Cue.TAKE)], "idle", {When.IN_RESET: "idle"} | services | resume),
        "start": Routine(under(Cue.STARTING, driver.start()), "trim"),
        "trim": Routine(under(Cue.TRIMMING, driver.trim()), "idle", abandon | diagnose | resume if trim else {}),
        "prime": Routine(driver.prime(), "show"),
        "show": Routine(driver.show(), "show", next_row | dict.fromkeys(services, "leave")),
        "leave": Routine(driver.leave(), "idle"),
    }
    if diagnose:
        program["probe"] = Routine(under(Cue.DIAGNOSING, driver.probe()), "sense")
        branches = {When.ROWS_LEFT: "sense"} | abandon | resume
        program["sense"] = Routine(under(Cue.DIAGNOSING, driver.sense()), "idle", branches)
    return program
