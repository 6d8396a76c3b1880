"""What supply and series resistor a board can have, at the worst corner."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..circuit import Circuit
from ..result import Floats
from . import power
from .current import full_currents
from .extremes import Bounds, Extremes

Mask = NDArray[np.bool_]

_NO_LIMIT = 1e6  # ohms, for outputs that sink nothing


class SupplyWindow(NamedTuple):
    """Volts. There is none if `least` is above `most`."""

    least: float  # for the headroom
    most: float
    limit: str  # what sets the most: "heat", "rating" or "VUP"
    most_for_shorts: float | None  # above it, a healthy LED may read as shorted


class ResistorWindow(NamedTuple):
    """Ohms. A least value is infinite where even the most is not enough."""

    least_for_heat: float
    least_for_shorts: float
    most: float  # for the headroom; below 0 if there is none to spare
    most_for_one_short: float  # that still lets one shorted LED of a string show


def budgeted(heat: Floats, amperes: Floats, budget: float) -> Floats:
    """Watts in each chip, for the picture that spends the whole budget on its hottest outputs. Both are [chip][n]."""
    order = np.argsort(-heat / np.maximum(amperes, power.ROUNDING), axis=-1, kind="stable")
    heat, amperes = np.take_along_axis(heat, order, -1), np.take_along_axis(amperes, order, -1)
    left = budget - (amperes.cumsum(axis=-1) - amperes)
    watts: Floats = (heat * (left / np.maximum(amperes, power.ROUNDING)).clip(0, 1)).sum(axis=-1)
    return watts


class Sizing:
    """`lit` is the share of the time that an output is on at full level. The budget counts currents at full trim."""

    def __init__(self, circuit: Circuit, amperes: Floats, lit: float, budget: float) -> None:
        self._circuit, self._analog, self._lit, self._budget = circuit, circuit.part.analog, lit, budget
        self.everywhere = Extremes.of(circuit, amperes * circuit.fitted, tolerances=True)
        by_chip = np.stack([self.everywhere.set, *circuit.outputs], axis=-1).reshape(circuit.chains * circuit.chips, -1)
        self._chips = np.unique(by_chip, axis=0, return_index=True)[1]  # one of each kind
        self._corner = self.everywhere.mapped(self._distinct)
        self._untrimmed = self._distinct(full_currents(circuit) / np.maximum(amperes, power.ROUNDING))
        self._logic = circuit.vcc * power.logic_current(circuit).ravel()[self._chips]

    def _distinct(self, values: NDArray[Any]) -> NDArray[Any]:
        return values.reshape(-1, self._circuit.part.outputs)[self._chips]

    def watts(self, corner: Extremes | None = None) -> Floats:
        """In each kind of chip."""
        corner = corner or self._corner
        return self._logic + self._lit * budgeted(corner.heat, corner.set * self._untrimmed, self._budget)

    def junction(self, corner: Extremes | None = None, at: Mask | None = None) -> float:
        """The hottest, of the chips that have any of these outputs."""
        watts = self.watts(corner)[slice(None) if at is None else at.any(axis=-1)]
        return float(power.junction(self._circuit, watts, self._circuit.ambients[1]).max())

    def supply(self, outputs: Mask, scale: float = 1) -> SupplyWindow:
        """For these outputs, at so many times their current. The others stay as they are."""
        circuit, analog, at = self._circuit, self._analog, self._distinct(outputs)
        gain, it = np.where(at, scale, 1), self._corner
        it = replace(it, set=it.set * gain, amperes=Bounds(it.amperes.least * gain, it.amperes.most * gain))
        least_drop, most_drop = (it.supply.most - it.volts.most)[at].min(), it.supply.least - it.volts.least

        def is_too_hot(volts: float) -> bool:
            supply = Bounds(it.supply.least, np.where(at, volts, it.supply.most))
            return self.junction(replace(it, supply=supply), at) > analog.junction_max

        limits = {"rating": analog.led_supply_max, "heat": _least_where(is_too_hot, analog.led_supply_max)}
        if analog.precharge_range and circuit.precharge:
            limits["VUP"] = circuit.v_up + least_drop if circuit.v_up else analog.precharge_range[1]
        limit = min(limits, key=limits.__getitem__)
        honest = float(analog.short_threshold[0] + least_drop) if analog.short_threshold else None
        return SupplyWindow(float((most_drop + it.headroom)[at].max()), float(limits[limit]), limit, honest)

    def resistors(self, groups: list[Mask]) -> list[ResistorWindow]:
        """For each group. The least values for heat hold together: each is the same share of its group's most."""
        it, tolerance, masks = self._corner, self._circuit.tolerance, list(map(self._distinct, groups))
        with np.errstate(divide="ignore", invalid="ignore"):
            for_high, for_low = it.amperes.most * (1 + tolerance), it.amperes.least * (1 - tolerance)
            maybe, surely = self._analog.short_threshold or (np.inf, -np.inf)
            most = (it.spare.least - it.headroom) / for_high
            honest = (it.spare.most - maybe) / for_low
            one_short = (it.spare.least + it.forward.most - surely) / for_high
        lit = [at & (it.set > 0) for at in masks]
        mosts = [float(most[at].min(initial=_NO_LIMIT)) for at in lit]

        def is_cool(share: float) -> bool:
            return (
                self.junction(self._with(masks, [share * max(ohms, 0) for ohms in mosts])) <= self._analog.junction_max
            )

        share = _least_where(is_cool, 1)
        return [
            ResistorWindow(
                share * max(ohms, 0) if share < np.inf else share,
                float(honest[at].max(initial=0)),
                ohms,
                float(one_short[at].min(initial=np.inf)),
            )
            for at, ohms in zip(lit, mosts, strict=True)
        ]

    def junction_with(self, groups: list[Mask], ohms: list[float]) -> float:
        return self.junction(self._with(list(map(self._distinct, groups)), ohms))

    def _with(self, masks: list[Mask], ohms: list[float]) -> Extremes:
        return replace(self._corner, ohms=Bounds.around(np.select(masks, ohms), self._circuit.tolerance))


def _least_where(holds: Callable[[float], bool], most: float) -> float:
    """From 0 up, to a millionth of the range. Infinite if it holds nowhere."""
    if holds(0) or not holds(most):
        return 0 if holds(0) else np.inf
    least = 0.0
    for _ in range(20):
        middle = (least + most) / 2
        least, most = (least, middle) if holds(middle) else (middle, most)
    return most
