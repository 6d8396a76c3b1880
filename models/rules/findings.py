"""Gathers breaches into one finding a rule and severity: how often, when first, and the worst value."""

from collections.abc import Iterable
from dataclasses import replace
from typing import get_args

from ..parts import Part
from ..parts.units import ns
from ..result import Finding, Severity
from ..trace import Trace
from ..trace.chunking import Splicer
from . import RULES


def finding(part: Part, name: str, what: str, severity: Severity | None = None, time: int = 0) -> Finding:
    """One breach of a rule that measures no interval. `what` is a sentence without its full stop."""
    rule = RULES[name]
    source = f" (datasheet {part.sections[rule.topic]})" if rule.topic and rule.topic in part.sections else ""
    what, effect, fix = map(part.pins.renamed, (f"{what}{source}.", rule.effect, rule.fix))
    return Finding(name, severity or rule.severity, 1, time, what, effect, fix)


def by_severity(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda found: (get_args(Severity).index(found.severity), found.time, found.rule))


class Findings:
    def __init__(self, part: Part, splicer: Splicer, outputs: Iterable[str] = ()) -> None:
        self._part, self._splicer, self._pins = part, splicer, (*part.pins.inputs, *outputs)
        self._found: dict[tuple[str, Severity], Finding] = {}
        self._counts: dict[tuple[str, Severity], int] = {}

    def has(self, rule: str, severity: Severity) -> bool:
        return (rule, severity) in self._found

    def all(self) -> list[Finding]:
        return [replace(found, count=self._counts[key]) for key, found in self._found.items()]

    def report(self, rule: str, time: int, what: str, *, severity: Severity | None = None, count: int = 1) -> None:
        """The earliest breach supplies the words."""
        key = rule, severity or RULES[rule].severity
        self._counts[key] = self._counts.get(key, 0) + count
        if key not in self._found or time < self._found[key].time:
            excerpt = self._excerpt(self._pins, (time, time), 400 * ns)
            self._found[key] = replace(finding(self._part, rule, what, severity, time), excerpt=excerpt)

    def report_interval(self, breach: Finding, pins: Iterable[str]) -> None:
        """The shortest interval supplies the words."""
        assert breach.span and breach.limit
        key = breach.rule, breach.severity
        self._counts[key] = self._counts.get(key, 0) + breach.count
        worst = self._found.get(key)
        first = min(breach.time, worst.time) if worst else breach.time
        if worst is None or (breach.measured, breach.span) < (worst.measured, worst.span):
            worst = replace(breach, excerpt=self._excerpt(pins, breach.span, max(2 * breach.limit, 50 * ns)))
        self._found[key] = replace(worst, time=first)

    def conclude(self, rule: str, time: int, what: str, *, severity: Severity | None = None, count: int = 1) -> None:
        """A finding from the whole run, whose pins are long gone."""
        key = rule, severity or RULES[rule].severity
        self._found[key], self._counts[key] = finding(self._part, rule, what, severity, time), count

    def reword(self, rule: str, old: Severity, new: Severity, what: str) -> None:
        """Change a finding in the light of the whole run."""
        found = self._found.pop((rule, old))
        self._found[rule, new] = replace(finding(self._part, rule, what, new, found.time), excerpt=found.excerpt)
        self._counts[rule, new] = self._counts.pop((rule, old))

    def promote(self, rule: str, old: Severity, new: Severity) -> None:
        """What was let off counts after all."""
        if found := self._found.pop((rule, old), None):
            self._counts[rule, new] = self._counts.get((rule, new), 0) + self._counts.pop((rule, old))
            if found.time <= self._found.get((rule, new), found).time:
                self._found[rule, new] = replace(found, severity=new)

    def drop_advice(self, rule: str, severity: Severity) -> None:
        if self.has(rule, severity):
            self._found[rule, severity] = replace(self._found[rule, severity], effect="", fix="")

    def _excerpt(self, pins: Iterable[str], span: tuple[int, int], around: int) -> Trace:
        window = self._splicer.window
        start, end = max(span[0] - around, 0), max(min(span[1] + around, window.end), span[1])
        waves = {}
        for pin in pins:
            wires = [line.between(start, end) for line in window.lines[pin]]
            waves[pin] = [next((wave for wave in wires if set(span) & set(wave.times[1:].tolist())), wires[0])]
        return Trace(waves, end)
