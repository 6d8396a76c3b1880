"""What is wrong with a run. The models judge the pins; the ports are held to what docs/core.md promises."""

from collections import Counter
from collections.abc import Iterator
from functools import cache

import numpy as np

from tlctwin.hdl.faults import FaultCode
from tlctwin.hdl.performance import performance
from tlctwin.tb.core.diagnosis import Diagnosis
from tlctwin.tb.core.scenario import Diagnose, Reset, Send, Trim
from tlctwin.tb.core.wrapper import clock_period

from .recorder import PortLevels, RecordedRun
from .waveforms import waveforms

ReportFields = tuple[int, int, int, int, int]
_OF_A_WRONG_COUNT = {"short-frame", "long-frame", "lit-before-write", "pwm-clipped"}
_performance = cache(performance)
_FIELDS = ("kind", "row", "chain", "chip", "channel")
_OPEN = {"tlc5926": FaultCode.OPEN_OR_HOT, "tlc5927": FaultCode.OPEN_SHORT_OR_HOT}


def violations(run: RecordedRun) -> Iterator[str]:
    """Names of rules, and of promises."""
    scenario = run.scenario
    expected = _OF_A_WRONG_COUNT if scenario.circuit.chips != run.settings.chips else set()
    if not any(isinstance(step, Send) for step in scenario.steps):
        expected = expected | {"no-activity", "never-lit"}
    for finding in run.outcome.result.findings:
        if finding.severity != "note" and finding.rule not in expected:
            yield finding.rule
    for promise in (strobes, darkness, schedule, trim_handshake, diagnostics_handshake, reports, waveforms):
        if not promise(run):
            yield promise.__name__


def strobes(run: RecordedRun) -> bool:
    """`shown` comes with `sync`, once for each whole frame, and `dropped` once for each other."""
    leds, ports = run.settings.leds, run.ports
    whole = [np.size(step.frame) == leds for step in run.scenario.steps if isinstance(step, Send) and not step.cut]
    counts = ports["shown"].sum(), ports["dropped"].sum()
    return counts == (whole.count(True), whole.count(False)) and bool((ports["shown"] <= ports["sync"]).all())


def darkness(run: RecordedRun) -> bool:
    """No period begins before the first frame. After a reset at most two frames' worth do, until the next frame."""
    syncs, shown = np.flatnonzero(run.ports["sync"]), np.flatnonzero(run.ports["shown"])
    most = 2 * _performance(run.settings).frame_periods

    def periods_from(start: int) -> int:
        end = min(shown[shown > start], default=len(run.ports["sync"]))
        return int(((start <= syncs) & (syncs < end)).sum())

    return periods_from(0) == 0 and all(periods_from(reset) <= most for reset in _rises(run.ports["rst"]))


def schedule(run: RecordedRun) -> bool:
    """While nothing but frames is sent, the periods are as long as `performance` says."""
    if any(isinstance(step, Reset | Trim | Diagnose) for step in run.scenario.steps):
        return True
    return set(np.diff(np.flatnonzero(run.ports["sync"]))) <= {_performance(run.settings).period}


def trim_handshake(run: RecordedRun) -> bool:
    """`busy` rises right after each last write, and falls once the chips hold that table."""
    busy, period = run.ports["trim_busy"], clock_period(run.settings.clock_hz)
    tables = [np.asarray(step.values) for step in run.scenario.steps if isinstance(step, Trim)]
    if not np.array_equal(_rises(busy), _rises(run.ports["trim_last"]) + 1) or len(_rises(1 - busy)) != len(tables):
        return False
    if any(fault.kind == "broken-chain" for fault in run.outcome.result.circuit.faults):
        return True  # the table cannot reach them all
    latches = [latch for latch in run.outcome.result.latches if latch.register in ("dot_correction", "config")]
    held = ([latch.values for latch in latches if latch.time < end * period][-1:] for end in _rises(1 - busy))
    return all(np.array_equal(values, [table]) for values, table in zip(held, tables, strict=True))


def diagnostics_handshake(run: RecordedRun) -> bool:
    """`busy` spans the reports. It lasts from `start` to a reset, or to `done`, which is one clock long."""
    start, busy, done, valid = (run.ports[f"diagnostics_{name}"] for name in ("start", "busy", "done", "valid"))
    cancelled = np.flatnonzero(busy & run.ports["rst"]) + 1
    return (
        np.array_equal(_rises(busy), _rises(start) + 1)
        and np.array_equal(_rises(1 - busy), np.union1d(np.flatnonzero(done), cancelled))
        and bool((valid <= busy).all())
    )


def reports(run: RecordedRun) -> bool:
    """Exactly those that the faults call for, after those of a run that was cancelled."""
    valid = run.ports["diagnostics_valid"] == 1
    for cancelled in np.flatnonzero(run.ports["diagnostics_busy"] & run.ports["rst"]):
        valid[: cancelled + 1] = False
    made = Counter(zip(*(run.ports[f"diagnostics_{field}"][valid].tolist() for field in _FIELDS), strict=True))
    return made == Counter(
        report for diagnosis in run.outcome.diagnoses for report in _expected_reports(run, diagnosis)
    )


def _expected_reports(run: RecordedRun, diagnosis: Diagnosis) -> Iterator[ReportFields]:
    rig, fitted = run.settings, run.scenario.circuit.chips
    if rig.part.family == "tlc5923" and any(fault.kind == "hot" for fault in diagnosis.injected):
        yield FaultCode.HOT_SOMEWHERE, 0, 0, 0, 0
    for chain in range(rig.chains):
        faults = [fault for fault in diagnosis.injected if fault.chain == chain]
        if healed := [fault for fault in faults if fault.kind == "broken-chain" and fault.end is not None]:
            yield FaultCode.WRONG_TRIM, 0, chain, healed[0].chip + 1, 0
        elif any(fault.kind == "broken-chain" for fault in faults):
            yield FaultCode.BROKEN_CHAIN, 0, chain, 0, 0
        elif fitted != rig.chips:
            yield FaultCode.WRONG_COUNT, 0, chain, fitted, 0
        else:
            for row in range(rig.rows):
                for fault in faults:
                    if fault.kind == "open":
                        yield _OPEN.get(rig.part.name, FaultCode.OPEN), row, chain, fault.chip, fault.channel or 0
                    elif rig.part.family != "tlc5923":
                        yield FaultCode.HOT, 0, chain, fault.chip, 0


def _rises(levels: PortLevels) -> PortLevels:
    return np.flatnonzero(np.diff(levels) > 0) + 1
