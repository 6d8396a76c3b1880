"""The sentences that the terminal, JUnit and HTML reports share."""

from collections import Counter

import numpy as np

from tlctwin.models.circuit import Circuit
from tlctwin.models.parts.units import format_time
from tlctwin.models.read_back.status import listed
from tlctwin.models.result import Finding, Flag, Latch, Result, StatusRead
from tlctwin.support.units import counted, format_quantity


def hardware(circuit: Circuit) -> str:
    """For example `8 chains of 24 × TLC5941, 1:4 scan`."""
    chains = f"{circuit.chains} chains of " if circuit.chains > 1 else ""
    scan = f", 1:{circuit.scan.rows} scan" if circuit.scan.rows > 1 else ""
    return f"{chains}{circuit.chips} × {circuit.part.name.upper()}{scan}"


def totals(result: Result) -> str:
    """For example `2 errors, 1 note, 1 waived`."""
    counts = Counter("waived" if finding.waiver else finding.severity for finding in result.findings)
    parts = [counted(n, kind, kind if kind.endswith("ed") else None) for kind, n in counts.items()]
    if result.strict and counts["warning"]:
        parts.append("strict")
    return ", ".join(parts) or "no findings"


def facts(result: Result) -> list[str]:
    """The headline figures."""
    found = []
    if result.frames_expected is not None:
        found.append(f"{result.frames_matched:,} of {counted(result.frames_expected, 'frame')} matched")
    if result.refresh_hz:
        found.append(f"refresh {format_quantity(result.refresh_hz, 'Hz')}")
    found.append(f"{counted(len(result.latches), 'latch', 'latches')} in {format_time(result.duration)}")
    if result.ghosting is not None:
        found.append(f"ghosting {result.ghosting:.3%}")
    return found


def not_checked(result: Result) -> str:
    """A sentence on what this run says nothing about."""
    trim = "gain" if result.circuit.part.trim_per_chip else "dot correction"
    subjects = {
        "picture": "the picture (no frames were given)",
        "trim": f"the {trim} (no [core] trim was given, or none was seen)",
        "light": "the light (no LED shone)",
        "heat": "the heat (the current is unknown)",
        "read-back": f"{result.circuit.part.pins.data_out} (no bit of it could be compared)",
    }
    parts = [subjects[name] for name in result.not_checked if name in subjects]
    if rules := [name for name in result.not_checked if name not in subjects]:
        parts.append(f"{', '.join(rules)} ({'their' if len(rules) > 1 else 'its'} edges never came)")
    parts.append(f"anything after {format_time(result.duration)}")
    return f"Not checked: {'; '.join(parts)}."


def tolerated_skew(result: Result) -> str | None:
    if result.tolerated_skew is None:
        return None
    skew, rule = result.tolerated_skew
    beyond = ", beyond their delays" * bool(result.circuit.delay)
    if not skew:
        return f"The design stands no skew between pins{beyond}: {rule} has nothing to spare."
    return f"The design stands {format_time(skew)} of skew between any two pins{beyond}; {rule} would break first."


def hottest(result: Result) -> str:
    if np.isnan(result.junction).any():
        return "the junctions' temperature is unknown"
    return f"the hottest junction is at {result.junction.max():.0f} °C"


def read_back(result: Result) -> str:
    assert result.read_back
    pin, (compared, reads) = result.circuit.part.pins.data_out, (result.read_back.compared, result.read_back.reads)
    return f"{counted(compared, 'bit')} of {pin} compared with the model, {counted(reads, 'status read')}"


def status_reads(result: Result) -> list[tuple[int, int, str]]:
    """Each different status: when it was first taken, how often, and what it says."""
    alike: dict[tuple[bool, tuple[Flag, ...]], list[StatusRead]] = {}
    for read in result.read_back.status if result.read_back else ():
        alike.setdefault((read.sensed > 0, read.flags), []).append(read)
    return [(reads[0].time, len(reads), _status(result.circuit, reads)) for reads in alike.values()]


def _status(circuit: Circuit, reads: list[StatusRead]) -> str:
    if reads[0].flags:
        return f"flags {listed(circuit, reads[0].flags)}"
    if not reads[0].sensed:
        return "no fault, but no output had been lit for long enough to tell of its LED"
    least, most = min(read.sensed for read in reads), max(read.sensed for read in reads)
    return f"no fault in {f'{least} to ' * (least < most)}{counted(most, 'lit output')}"


def broken(result: Result) -> dict[str, str]:
    """The worst severity of each rule that has a finding."""
    return {finding.rule: finding.severity for finding in reversed(result.findings)}


def occurrence(finding: Finding) -> str:
    if finding.count == 1:
        return f"Once, at {format_time(finding.time)}."
    return f"{finding.count:,} times, first at {format_time(finding.time)}."


def sentences(finding: Finding) -> list[str]:
    """What happened; how often, and what the chip does then; the fix."""
    waiver = f"Waived: {finding.waiver}" if finding.waiver else ""
    return [
        text for text in (finding.what, f"{occurrence(finding)} {finding.effect}".strip(), finding.fix, waiver) if text
    ]


def register_values(latch: Latch, most: int) -> str:
    """The first values of chain 0; `?` is unknown."""
    values = latch.values[0]
    words = [str(value) if value >= 0 else "?" for value in values[:most].tolist()]
    if latch.values.size > 1 and np.all(latch.values == values[0]):
        return f"all {words[0]}"
    return " ".join(words) + (" …" if latch.values.size > len(words) else "")


def injected(circuit: Circuit) -> list[str]:
    """A sentence for each fault."""
    sentences = []
    for fault in circuit.faults:
        place = circuit.chip_name(fault.chain, fault.chip) + f", OUT{fault.channel}" * (fault.channel is not None)
        place += "".join(f", {name} {n}" for name, n in (("row", fault.row), ("LED", fault.led)) if n is not None)
        place += f" ({pixel})" if (pixel := circuit.pixel_of(fault)) else ""
        until = "the end" if fault.end is None else format_time(fault.end)
        sentences.append(f"Injected: {fault.kind} at {place}, from {format_time(fault.start)} to {until}.")
    return sentences
