"""A designer's questions, answered at the worst corner of supply, forward voltage, tolerance and ambient."""

from dataclasses import dataclass
from typing import NamedTuple

from tlctwin.models.board.detection import Detection, detections
from tlctwin.models.board.groups import Group, grouped, groups
from tlctwin.models.board.sizing import ResistorWindow, Sizing, SupplyWindow
from tlctwin.models.circuit import Circuit

from .stock import e24_up_to


class Load(NamedTuple):
    """Outputs that are wired alike."""

    group: Group
    current: float  # the mean that they are set to
    least_current: float
    most_current: float
    window: ResistorWindow
    resistor: float  # the one to fit: the rig's own if that will do, or else an E24 value
    resistor_watts: float


class Supply(NamedTuple):
    group: Group
    least: float  # that the rig gives
    most: float
    window: SupplyWindow


@dataclass(frozen=True)
class WorstCase:
    sizing: Sizing
    loads: list[Load]
    supplies: list[Supply]
    dissipation: float  # of the hottest chip
    junction: float
    junction_with_resistors: float
    detections: list[Detection]


def worst_case(circuit: Circuit, sizing: Sizing) -> WorstCase:
    it, outputs = sizing.everywhere, circuit.outputs
    alike = groups(circuit, it.set)
    masks, loads = [group.outputs for group in alike], []
    is_cool = sizing.junction() <= circuit.part.analog.junction_max
    for group, window in zip(alike, sizing.resistors(masks), strict=True):
        at = group.outputs
        ohms = _resistor(window, float(outputs.resistor[at].max()), is_cool, it.in_series[at].max() > 1)
        least, most = float(it.amperes.least[at].min()), float(it.amperes.most[at].max())
        loads.append(Load(group, float(it.set[at].mean()), least, most, window, ohms, most**2 * ohms))
    supplies = [
        Supply(group, float(it.supply.least[at].min()), float(it.supply.most[at].max()), sizing.supply(at))
        for group in grouped(circuit, [outputs.supply, *it.supply])
        for at in [group.outputs]
    ]
    cooled = sizing.junction_with(masks, [load.resistor for load in loads])
    return WorstCase(
        sizing, loads, supplies, float(sizing.watts().max()), sizing.junction(), cooled, detections(circuit, it)
    )


def _resistor(window: ResistorWindow, fitted: float, is_cool: bool, is_string: bool) -> float:
    """The largest that leaves headroom, since that is the coolest. But one shorted LED should show, if it can."""
    can_be_honest = window.least_for_shorts <= window.most
    if is_cool and window.least_for_shorts * can_be_honest <= fitted <= max(window.most, 0):
        return fitted
    smaller = e24_up_to(min(window.most, window.most_for_one_short))
    is_enough = smaller >= max(window.least_for_heat, window.least_for_shorts)
    return smaller if is_string and is_enough else e24_up_to(window.most)
