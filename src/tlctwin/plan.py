"""What a rig will do, worked out with no simulation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tlctwin.display.measured import read_measured
from tlctwin.hdl.performance import performance
from tlctwin.models.board import power
from tlctwin.models.board.calibration import even_trim, unevenness
from tlctwin.models.board.current import currents, full_current
from tlctwin.models.board.loads import CHARGE_SUNK, HEAT, Loads
from tlctwin.models.circuit import Circuit
from tlctwin.models.errors import InputError
from tlctwin.models.light.liveness import FLICKER_HZ, too_slow
from tlctwin.models.result import Finding, Floats
from tlctwin.models.rules.findings import by_severity, finding
from tlctwin.rig import Rig


@dataclass(frozen=True)
class Calibration:
    trim: Sequence[int]  # chain by chain, for the rig's `core.trim`
    spread_before: float  # the standard deviation of brightness, over the mean
    spread_after: float


@dataclass(frozen=True)
class Plan:
    """In SI units and °C. Currents and heat are for the worst picture that the current budget allows."""

    circuit: Circuit
    exact_r_ref: float | None  # for the current asked for; `circuit` has the stock value
    full_current: float
    refresh_hz: float
    frame_hz: float
    shift_hz: float
    duty: float  # of one LED
    limit: str  # on the refresh
    peak_led_current: float
    mean_led_current: float
    logic_current: float
    dissipation: float  # of the hottest chip
    junction: float
    findings: Sequence[Finding]
    calibration: Calibration | None


def plan(rig: Rig, *, current: float | None = None, measured: str | Path | None = None) -> Plan:
    """With `current`, choose the resistor for it. With `measured`, even out the brightnesses in that file."""
    circuit, exact = replace(rig.circuit(), faults=()), None
    rig.layout()  # refuses a display that these chips cannot drive
    if current is not None:
        if not current > 0:
            raise InputError("The current must be more than 0, such as 20mA.")
        exact = circuit.resistor * full_current(circuit) / current
        circuit = replace(circuit, r_ref=stock_resistor(exact))

    # A supply out of range is a finding here, and no reason to refuse the core.
    core = rig.override(supply={"vcc": float(np.clip(circuit.vcc, *circuit.part.analog.vcc_range))}).core_settings()
    speed = performance(core)
    calibration = _calibrate(rig, circuit, Path(measured)) if measured else None
    loads = Loads(circuit)
    loads.set_current(
        currents(circuit, np.reshape(calibration.trim if calibration else core.trim_table, (circuit.chains, -1)))
    )
    peak, lit = float(loads.rates[CHARGE_SUNK].sum()), speed.duty * circuit.scan.rows
    affordable = (rig.picture.current_budget or np.inf) / full_current(circuit)  # outputs at full level
    watts = power.dissipation(circuit, _worst_heat(loads.rates[HEAT], circuit.part.outputs, affordable) * lit)
    junctions = power.junction(circuit, watts)
    findings = power.limits_passed(circuit, junctions, reads_status=core.diagnostics)
    if speed.refresh_hz < FLICKER_HZ and (core.bits > 1 or core.rows > 1 or circuit.part.pins.pwm_clock):
        findings.append(finding(circuit.part, "flicker", too_slow(speed.refresh_hz)))
    return Plan(
        circuit=circuit,
        exact_r_ref=exact,
        full_current=full_current(circuit),
        refresh_hz=speed.refresh_hz,
        frame_hz=speed.frame_hz,
        shift_hz=speed.shift_hz,
        duty=speed.duty,
        limit=speed.limit,
        peak_led_current=peak,
        mean_led_current=peak * lit * min(affordable / (circuit.chains * circuit.channels), 1),
        logic_current=power.logic_current(circuit) * circuit.chips * circuit.chains,
        dissipation=float(watts.max()),
        junction=float(junctions.max()),
        findings=[found.waived(rig.waivers) for found in by_severity(findings)],
        calibration=calibration,
    )


def _worst_heat(heat: Floats, outputs: int, affordable: float) -> Floats:
    """For each chip, the picture that spends the whole current budget on its hottest outputs."""
    hottest_first = -np.sort(-heat.reshape(-1, outputs))
    levels = np.clip(affordable - np.arange(outputs), 0, 1)
    worst: Floats = (hottest_first * levels).reshape(heat.shape)
    return worst


def stock_resistor(ohms: float) -> float:
    """The least E96 value that is not below this, so that the current is never more than was asked."""
    decade = 10.0 ** (np.floor(np.log10(ohms)) - 2)
    values = np.round(100 * 10 ** (np.arange(97) / 96)) * decade
    return float(f"{values[values >= ohms * (1 - 1e-9)][0]:.3g}")


def _calibrate(rig: Rig, circuit: Circuit, measured: Path) -> Calibration:
    shape = (circuit.scan.rows, circuit.chains, circuit.channels)
    brightness, leds = read_measured(measured, circuit.leds).reshape(shape), rig.layout(circuit).leds
    colours = np.zeros(circuit.leds, np.int64)
    colours[leds[leds >= 0]] = np.broadcast_to(np.arange(leds.shape[-1]), leds.shape)[leds >= 0]
    trim = even_trim(circuit, brightness, colours.reshape(shape))
    before, after = (unevenness(circuit, brightness, colours.reshape(shape), t) for t in (circuit.part.full_trim, trim))
    return Calibration(trim.ravel().tolist(), before, after)
