"""A proof's verdicts for the terminal, JSON, JUnit, HTML and VCD."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from tlctwin.models.trace import Trace
from tlctwin.report import diagram, html, json, junit, terminal, wording
from tlctwin.report.console import say
from tlctwin.report.vcd import VcdWriter
from tlctwin.support import files
from tlctwin.support.units import counted

from .problem import wave_of
from .verdicts import Counterexample, Property, Proved

NOT_PROVED = "Not proved: which bits are sent, the row pins, and that the display ever lights or goes on."

_STYLES = {"proved": "green", "refuted": "red", "undecided": "magenta"}
_WIDTH = 120
_MOST_CHANGES = 6  # of an input, on the terminal
_MOST_DUMPED = 80  # inputs


def totals(proved: Proved) -> str:
    counts = Counter[str](it.verdict for it in proved.properties)
    waived = sum(finding.waiver is not None for finding in proved.result.findings)
    return ", ".join([*(f"{counts[it]} {it}" for it in _STYLES if counts[it]), *[f"{waived} waived"] * bool(waived)])


def why_undecided(undecided: Property) -> str:
    return undecided.reason or f"it holds for the first {counted(undecided.depth or 0, 'clock')}"


def cause(example: Counterexample) -> Iterator[str]:
    """A sentence for each input that led to it."""
    for name, changes in sorted(example.inputs.items(), key=lambda each: len(each[1])):
        latest = ", ".join(
            f"{value:#x} at clock {cycle:,}" if value > 9 else f"{value} at clock {cycle:,}"
            for cycle, value in changes[-_MOST_CHANGES:]
        )
        yield f"{name} was {'…, ' * (len(changes) > _MOST_CHANGES)}{latest}."
    if example.starts:
        yield f"At power-on: {', '.join(f'{name}={level}' for name, level in example.starts.items())}."
    if not (example.inputs or example.starts):
        yield "It happens whatever the inputs are."


def show(proved: Proved, notes: Sequence[str]) -> None:
    say((proved.top, "bold"), f": {wording.hardware(proved.result.circuit)}")
    for note in notes:
        say(f"  {note}")
    say("\n", ("Assumed", "bold"))
    for assumption in proved.assumptions:
        say(f"  {assumption}")
    say()
    lines: dict[tuple[str, str], list[str]] = {}
    for it in proved.properties:
        lines.setdefault((it.verdict, f": {why_undecided(it)}" * (it.verdict == "undecided")), []).append(it.rule)
    for (verdict, why), rules in sorted(lines.items()):
        text = textwrap.fill(
            ", ".join(rules) + why, _WIDTH, initial_indent=" " * 11, subsequent_indent=" " * 11, break_on_hyphens=False
        )
        say((verdict, _STYLES[verdict]), text[len(verdict) :])
    examples = _examples(proved)
    for finding in proved.result.findings:
        example = examples.get(finding.rule)
        terminal.show_finding(finding, _WIDTH, cause(example) if example else ())
    say("\n", (NOT_PROVED, "dim"))
    say(("PASS", "green") if proved.result.passed else ("FAIL", "red"), f"  {totals(proved)}")


def _examples(proved: Proved) -> dict[str, Counterexample]:
    """By rule, the earliest first."""
    found = [it.counterexample for it in proved.properties if it.counterexample]
    return {it.finding.rule: it for it in sorted(found, key=lambda it: it.finding.time)}


def write_json(path: Path, proved: Proved, notes: Sequence[str]) -> None:
    def fields(it: Property) -> dict[str, Any]:
        found = it.counterexample
        example = {"inputs": found.inputs, "power_on": found.starts} if found else {}
        return {"rule": it.rule, "verdict": it.verdict, "depth": it.depth, "reason": it.reason or None, **example}

    summary = json.summary(proved.result)
    document = {name: summary[name] for name in ("format", "verdict", "chip", "chips", "chains", "findings")}
    properties = list(map(fields, proved.properties))
    files.write_json(path, document | {"properties": properties, "assumptions": proved.assumptions, "notes": notes})


def write_junit(path: Path, proved: Proved, notes: Sequence[str]) -> None:
    findings, examples = {it.rule: it for it in proved.result.findings}, _examples(proved)
    output = "\n".join([*notes, *proved.assumptions])
    cases = [junit.Case("verdict", proved.top, failure=None if proved.result.passed else totals(proved), output=output)]
    for it in proved.properties:
        failure = f"undecided: {why_undecided(it)}" if it.verdict == "undecided" else None
        if finding := findings.get(it.rule):
            failure = "\n".join(
                [*wording.sentences(finding), *(cause(examples[it.rule]) if it.rule in examples else ())]
            )
        if failure and (proved.result.passed or (finding and finding.waiver)):
            cases.append(junit.Case(it.rule, proved.top, skipped="Waived", output=failure))
        else:
            cases.append(junit.Case(it.rule, proved.top, failure=failure))
    junit.write_junit(path, proved.top, cases)


def write_html(path: Path, proved: Proved, notes: Sequence[str]) -> None:
    page = html.environment().get_template("proof.html")
    words = {"totals": totals(proved), "why_undecided": why_undecided, "cause": cause, "not_proved": NOT_PROVED}
    files.write_text(
        path,
        page.render(proved=proved, notes=notes, examples=_examples(proved), wording=wording, drawing=diagram, **words),
    )


def write_waves(path: Path, proved: Proved, inputs: Iterable[Path]) -> list[Path]:
    """The pins of each counterexample, with the design's inputs."""
    examples = _examples(proved)
    paths = [path.with_stem(f"{path.stem}-{rule}") if number else path for number, rule in enumerate(examples)]
    files.check_outputs(paths, inputs)
    for file, example in zip(paths, examples.values(), strict=True):
        run = example.run
        waves = {
            f"in_{name}": [wave_of(levels, run.pins.end // len(levels)) for levels in bits]
            for name, bits in islice(run.inputs.items(), _MOST_DUMPED)
        }
        with files.atomic(file) as draft, draft.open("wb") as output:
            writer = VcdWriter(output, example.result.circuit, buses={name: len(it) for name, it in waves.items()})
            writer.write(Trace({**run.pins.pins, **waves}, run.pins.end))
    return paths
