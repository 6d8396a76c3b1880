"""Whether the pins play the protocol's waveforms to the clock. A change that keeps every rule shows only here."""

from functools import cache

import numpy as np

from tlctwin.hdl.program import program_for
from tlctwin.hdl.protocols import protocol_for
from tlctwin.hdl.protocols.protocol import ChipProtocol
from tlctwin.hdl.settings import CoreSettings
from tlctwin.hdl.verilog import port_name
from tlctwin.hdl.waveform import Control, Phase, Waveform

from .recorder import PortLevels, RecordedRun

_ROLES = ("data", "clock", "latch", "blank", "mode", "pwm_clock")
_DATA, _CLOCK, _PWM = map(_ROLES.index, ("data", "clock", "pwm_clock"))
_ANY = -1
_PREFIX = 32  # clocks, which rule out most routines cheaply


def waveforms(run: RecordedRun) -> bool:
    """The run is a row of routines, each of which may follow the one before. The last may be cut off."""
    settings = run.settings
    pins = [getattr(settings.part.pins, role) for role in _ROLES]
    played = np.transpose([run.ports[port_name(pin.lower())] if pin else 0 * run.ports["sync"] for pin in pins])
    routines = _routines(settings)
    first = (0, next(iter(routines)))
    starts, tried = [first], {first}
    while starts:
        start, name = starts.pop()
        levels, successors = routines[name]
        if _begins(played[start:], levels[:_PREFIX]) and _begins(played[start:], levels):
            if start + len(levels) >= len(played):
                return True
            new = {(start + len(levels), successor) for successor in successors} - tried
            starts += sorted(new)
            tried |= new
    return False


def _begins(played: PortLevels, levels: PortLevels) -> bool:
    levels = levels[: len(played)]
    return bool(((levels == played[: len(levels)]) | (levels == _ANY)).all())


@cache
def _routines(settings: CoreSettings) -> dict[str, tuple[PortLevels, set[str]]]:
    protocol = protocol_for(settings)
    return {
        name: (_levels(protocol, routine.waveform), {routine.then, *routine.branches.values()})
        for name, routine in program_for(protocol).items()
    }


def _levels(protocol: ChipProtocol, waveform: Waveform) -> PortLevels:
    """[clock][role]"""
    phases = [
        phase for item in waveform for phase in ([item] if isinstance(item, Phase) else [*item.phases] * item.times)
    ]
    every_chain = 2**protocol.settings.chains - 1
    held = [
        (
            every_chain * (Control.DATA in control),
            Control.CLOCK in control,
            Control.LATCH in control,
            Control.LIT not in control,
            Control.MODE in control,
            0,
        )
        for control in (phase.control for phase in phases)
    ]
    levels = np.repeat(np.array(held, np.int64), [phase.cycles for phase in phases], axis=0)
    start = ticks = 0
    for phase in phases:
        if phase.burst:
            burst = levels[start : start + phase.burst.bits * protocol.clock.period]
            burst[:, _DATA] = _ANY
            burst[:, _CLOCK] = np.arange(len(burst)) % protocol.clock.period >= protocol.clock.low
        if Control.PWM in phase.control and (square := protocol.pwm_clock):
            levels[start : start + phase.cycles, _PWM] = (ticks + np.arange(phase.cycles)) % square.period < square.high
        ticks = ticks + phase.cycles if Control.PWM in phase.control else 0
        start += phase.cycles
    return levels
