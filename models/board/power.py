"""Voltages and heat in the steady state."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..circuit import Circuit
from ..parts import Analog, Curve
from ..result import Floats

ROUNDING = 1e-9  # a value exactly at its limit passes


def spare_voltage(circuit: Circuit, shorted: Floats | int = 0) -> Floats:
    """What the LEDs leave for the series resistor and the output, [chain][channel]."""
    outputs = circuit.outputs
    return outputs.supply - (outputs.in_series - shorted) * outputs.forward_at(circuit.ambient)


def operating_point(analog: Analog, spare: Floats, amperes: Floats, ohms: Floats) -> tuple[Floats, Floats]:
    """The share of its current that a lit output holds, and the voltage on it. Below its knee it is a resistor."""
    amperes, spare = np.nan_to_num(amperes), spare.clip(0)
    held = (spare / (on_curve(analog.knee, amperes) + amperes * ohms)).clip(0, 1)
    return held, spare - held * amperes * ohms


def on_curve(curve: Curve, at: ArrayLike) -> Floats:
    return np.asarray(np.interp(np.asarray(at, float), *np.transpose(curve)))


def open_flags(analog: Analog, held: Floats, volts: Floats) -> NDArray[np.bool_]:
    return volts < analog.open_threshold if analog.open_threshold else held < 0.5


def short_flags(circuit: Circuit, volts: Floats) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Where lit outputs at these voltages may read as shorted, and where they surely do."""
    least, most = circuit.part.analog.short_threshold or (np.inf, np.inf)
    return volts >= least - ROUNDING, volts >= most - ROUNDING


def logic_current(circuit: Circuit) -> Floats:
    """The most that each chip draws from VCC, [chain][chip]."""
    return on_curve(circuit.part.analog.supply_current, circuit.outputs.r_ref[:, :: circuit.part.outputs])


def dissipation(circuit: Circuit, output_power: Floats) -> Floats:
    """Watts in each chip, from the mean watts in each output (TLC5941 equation 8)."""
    chips: Floats = output_power.reshape(circuit.chains, circuit.chips, circuit.part.outputs).sum(axis=-1)
    return circuit.vcc * logic_current(circuit) + chips


def junction(circuit: Circuit, watts: Floats, ambient: float | None = None) -> Floats:
    air = circuit.ambient if ambient is None else ambient
    return air + watts * circuit.part.analog.thermal_resistance[circuit.package_name]
