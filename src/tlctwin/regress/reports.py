"""A summary on the terminal, and as JSON, JUnit and HTML."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

import msgspec

from tlctwin.report import junit
from tlctwin.report.console import say
from tlctwin.support.files import write_text
from tlctwin.support.units import counted
from tlctwin.tools import SIMULATORS

from .records import VERDICTS, Record
from .summary import Summary

FORMAT = 1
STYLES = {"pass": "green", "fail": "red", "error": "magenta"}
MOST_TOLD = 5  # of the jobs that did not pass, on the terminal; likewise of the code points that were missed


def show(summary: Summary) -> None:
    _show_problems(summary)
    say()
    say((headline(summary), "bold"))
    rows = [["chip", *VERDICTS, "coverage"]]
    for chip in summary.chips:
        hits = [point.hits for point in summary.coverage.get(chip or "", ())]
        covered = f"{sum(map(bool, hits))} of {len(hits)}" if hits else ""
        rows.append([chip.upper() if chip else "none", *map(str, summary.counts_of(chip).values()), covered])
    for name, *cells in [*rows, ["all", *map(str, summary.counts().values()), ""]]:
        say(f"  {name:<8}{''.join(f'{cell:>7}' for cell in cells[:3])}  {cells[3]:>9}".rstrip())
    for line in _gaps(summary):
        say(line)
    say()
    say((summary.verdict.upper(), STYLES[summary.verdict]), f"  {totals(summary)}; saved in {summary.folder}")


def headline(summary: Summary) -> str:
    simulators = " and ".join(SIMULATORS[name].title for name in summary.simulators)
    return f"Regression of {summary.subject}, on {simulators}"


def totals(summary: Summary) -> str:
    counts = summary.counts()
    resumed = f" ({summary.resumed:,} before this attempt)" if summary.resumed else ""
    words = f"{counts['pass']:,} passed, {counts['fail']:,} failed, {counted(counts['error'], 'error')}"
    return f"{counted(len(summary.records), 'job')}{resumed} in {summary.seconds:.0f} s: {words}"


def story(summary: Summary, record: Record) -> str:
    """What went wrong in a job, and how to see it."""
    lines = []
    for problem in record.problems:
        where = f" ({', '.join(problem.simulators)})" if problem.simulators else ""
        lines.append(f"{problem.rule}{where}: {textwrap.indent(problem.text, '  ').lstrip()}")
    lines.append(f"Replay: {summary.replay(record)}")
    if record.shrunk:
        keys = [line for line in record.shrunk.splitlines()[1:] if line and not line.startswith("[")]
        lines.append(f"Shrunk to: {textwrap.shorten(', '.join(keys), 300)}")
        lines.append(f"Replay that: {summary.replay_shrunk(record)}")
    return "\n".join(lines)


def _show_problems(summary: Summary) -> None:
    """The shrunk ones first. The rest have a line each, which is their replay command."""
    bad = sorted((it for it in summary.records if it.problems), key=lambda record: not record.shrunk)
    told: set[str] = set()
    for record in bad:
        verdict = (record.verdict.upper(), STYLES[record.verdict])
        if len(told) < MOST_TOLD and record.problems[0].text not in told:
            told.add(record.problems[0].text)
            say()
            say(verdict, f"  {record.name}{f': {record.rig}' * bool(record.rig)}")
            say(textwrap.indent(story(summary, record), "  "))
        else:
            say(verdict, f"  {record.name}, {record.problems[0].rule}: {summary.replay(record)}")


def _gaps(summary: Summary) -> Iterator[str]:
    for chip, points in summary.coverage.items():
        if missed := [f"{point.missed} ({point.section})" for point in points if not point.hits]:
            yield f"\nOn the {chip.upper()}, with the datasheet's section:"
            yield from (f"  {line}" for line in missed)
    for number, (kind, code) in enumerate(summary.code.items()):
        figures = f"{code.hit:,} of {code.total:,} points hit, {len(code.waived):,} waived, {len(code.missed):,} missed"
        yield "\n" * (number == 0) + f"{kind.capitalize()} coverage: {figures}"
        yield from (f"  {textwrap.shorten(point.partition(' ')[2], 110)}" for point in code.missed[:MOST_TOLD])
        if len(code.missed) > MOST_TOLD:
            yield "  ... and the rest in --html and --json"


def write_json(path: Path, summary: Summary) -> None:
    def job(record: Record) -> dict[str, object]:
        fields = {name: getattr(record, name) for name in ("name", "seed", "chip", "rig", "verdict", "seconds")}
        return fields | {"problems": record.problems, "replay": summary.replay(record), "shrunk": record.shrunk}

    document = {
        "format": FORMAT,
        "verdict": summary.verdict,
        "subject": summary.subject,
        "simulators": summary.simulators,
        "counts": summary.counts(),
        "resumed": summary.resumed,
        "seconds": round(summary.seconds, 3),
        "jobs": list(map(job, summary.records)),
        "coverage": {chip: [point._asdict() for point in points] for chip, points in summary.coverage.items()},
        "code_coverage": {kind: code._asdict() for kind, code in summary.code.items()},
    }
    write_text(path, msgspec.json.format(msgspec.json.encode(document), indent=1).decode() + "\n")


def write_junit(path: Path, summary: Summary) -> None:
    cases = [
        junit.Case(
            record.name,
            f"regress.{record.chip or 'design'}",
            record.seconds,
            failure=story(summary, record) if record.verdict == "fail" else None,
            error=story(summary, record) if record.verdict == "error" else None,
            output=record.rig,
        )
        for record in summary.records
    ]
    junit.write_junit(path, headline(summary), cases)


def write_html(path: Path, summary: Summary) -> None:
    from tlctwin.report.html import environment

    page = environment().get_template("regression.html")
    write_text(path, page.render(summary=summary, headline=headline(summary), totals=totals(summary), story=story))
