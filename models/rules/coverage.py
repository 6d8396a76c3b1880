"""What a controller can make each chip do. The models count the hits."""

from dataclasses import dataclass

from ..parts import Family, Part


@dataclass(frozen=True)
class Point:
    name: str
    section: str  # of the datasheet
    missed: str  # what no hit means


# By point: what no hit means, then the section for the TLC5941, the TLC5923/24 and the TLC5926/27.
_FAMILIES: tuple[Family, ...] = ("tlc5941", "tlc5923", "tlc5926")
_POINTS: dict[str, tuple[str, str | None, str | None, str | None]] = {
    "picture": ("never latched a picture", "9.2.2.4", "Setting Channel On/Off Status", "Normal Mode Phase"),
    "cascade": ("never drove more than one chip in a chain", "8.3.1", "Serial Interface", "Normal Mode Phase"),
    "light": ("never enabled the outputs", "8.3.6", "Output Enable", "Normal Mode Phase"),
    "shift-while-lit": ("never shifted while the outputs were enabled", "8.3.1", "Output Enable", "Normal Mode Phase"),
    "dot-correction": ("never wrote dot correction", "9.2.2.3", "Setting Dot-Correction", None),
    "gain": ("never wrote the current gain", None, None, "Writing Configuration Code"),
    "trim-while-running": (
        "never changed the current after the first light",
        "9.2.2.3",
        "Setting Dot-Correction",
        "Writing Configuration Code",
    ),
    "extra-clock": ("never sent the 193rd clock", "9.2.2.4", None, None),
    "level-zero": ("never showed level 0", "8.3.8", None, None),
    "level-full": ("never showed level 4095", "8.3.8", None, None),
    "full-cycle": ("never ran a cycle of 4096 clocks", "8.3.8", None, None),
    "short-cycle": ("never ended a cycle early with BLANK", "8.3.8", None, None),
    "special-mode": ("never entered Special mode", None, None, "Operation Mode Switching"),
    "normal-mode": ("never switched to Normal mode", None, None, "Operation Mode Switching"),
    "status": ("never read status", "8.3.7", "LOD: LED-Open Detection", "Reading Error Status Code"),
    "status-open": ("never read an open LED", "8.3.4", "LOD: LED-Open Detection", "Open-Circuit Detection"),
    "status-short": ("never read a shorted LED", None, None, "Short-Circuit Detection"),
    "status-hot": (
        "never read the status of an overheated chip",
        "8.3.3",
        "TEF: Thermal Error Flag",
        "Overtemperature Detection",
    ),
    "row-scan": ("never scanned rows", "8.3.5", "Delay Between Outputs", "Switching Characteristics"),
}


def points(part: Part) -> dict[str, Point]:
    column = _FAMILIES.index(part.family)
    return {
        name: Point(name, section, missed)
        for name, (missed, *sections) in _POINTS.items()
        if (section := sections[column]) and (name != "status-short" or part.analog.short_threshold)
    }
