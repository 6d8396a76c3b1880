"""Which keys of a rig a command reads. One rig serves every command, so the others are only mentioned."""

from .rig import Rig

_BOARD = "chain supply leds wiring scan display waivers"
_CONTROLLER = "core picture ports"
_EXPECTED = "pins core.depth core.trim picture.gamma"
_READS = {
    "verify": f"{_BOARD} {_EXPECTED} simulation feed design",
    "check": f"{_BOARD} {_EXPECTED} capture",
    "prove": "chain supply wiring waivers pins prove design",
    "prove the core": f"{_BOARD} {_CONTROLLER} prove design",
    "sim": f"{_BOARD} {_CONTROLLER} simulation",
}
_INSTEAD = {"core.clock": "design.clocks", "ports.baud": "feed.baud"}  # for `verify`


def ignored_keys(rig: Rig, command: str) -> list[str]:
    """A note, or none."""
    reads, is_fed = _READS[command].split(), rig.feed.is_given
    idle = {"design.tests", *(key for key in rig.given if key.startswith("feed.") and not is_fed)}
    keys = [key for key in sorted(rig.given) if key in idle or not {key, key.partition(".")[0]} & {*reads}]
    named = [f"{key} (it reads {_INSTEAD[key]})" if command == "verify" and key in _INSTEAD else key for key in keys]
    return [f"`{command.split()[0]}` ignores these keys of the rig: {', '.join(named)}."] if keys else []
