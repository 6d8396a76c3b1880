"""What a controller can make each chip do. The models count the hits."""

from dataclasses import dataclass

from ..parts import Part, Topic


@dataclass(frozen=True)
class Point:
    name: str
    section: str  # of the datasheet
    missed: str  # what no hit means


# A part has each point whose topic is in its datasheet.
_POINTS: dict[str, tuple[Topic, str]] = {
    "picture": ("picture", "never latched a picture"),
    "cascade": ("serial", "never drove more than one chip in a chain"),
    "light": ("enable", "never enabled the outputs"),
    "shift-while-lit": ("enable", "never shifted while the outputs were enabled"),
    "dot-correction": ("trim", "never wrote dot correction"),
    "gain": ("trim", "never wrote the current gain"),
    "trim-while-running": ("trim", "never changed the current after the first light"),
    "extra-clock": ("extra-clock", "never sent the 193rd clock"),
    "level-zero": ("pwm", "never showed level 0"),
    "level-full": ("pwm", "never showed level 4095"),
    "full-cycle": ("pwm", "never ran a cycle of 4096 clocks"),
    "short-cycle": ("pwm", "never ended a cycle early with BLANK"),
    "special-mode": ("mode-switch", "never entered Special mode"),
    "normal-mode": ("mode-switch", "never switched to Normal mode"),
    "status": ("status", "never read status"),
    "status-open": ("open", "never read an open LED"),
    "status-short": ("short", "never read a shorted LED"),
    "status-hot": ("heat", "never read the status of an overheated chip"),
    "row-scan": ("stagger", "never scanned rows"),
}


def points(part: Part) -> dict[str, Point]:
    absent = {"dot-correction" if part.trim_per_chip else "gain"}
    if not part.analog.short_threshold:
        absent.add("status-short")
    return {
        name: Point(name, part.sections[topic], missed)
        for name, (topic, missed) in _POINTS.items()
        if topic in part.sections and name not in absent
    }
