"""The verdict on the terminal: short, with the answer last, where the eye lands."""

import shutil
import textwrap
from collections.abc import Iterable, Mapping, Sequence

from tlctwin.models.parts.units import format_time, ns
from tlctwin.models.result import Finding, Latch, Margin, Result
from tlctwin.support.units import counted

from . import board, wording
from .console import Styled, say

LATCHES_SHOWN = 4
STATUSES_SHOWN = 8
SEVERITY_STYLES = {"error": "red", "warning": "yellow", "unresolved": "magenta", "note": "cyan"}


def show(result: Result, subject: str, notes: Sequence[str] = ()) -> None:
    width = max(min(shutil.get_terminal_size((120, 24)).columns, 120), 60)
    say((subject, "bold"), f": {wording.hardware(result.circuit)}")
    for note in notes:
        say(f"  {note}")
    if result.latches:
        _show_latches(result.latches, width)
    if result.margins:
        _show_margins(result.margins, wording.broken(result), width)
    if skew := wording.tolerated_skew(result):
        say(f"  {skew}")
    if result.read_back:
        _show_status(result, width)
    say()
    say(("Board", "bold"), (f" ({wording.hottest(result)})", "dim"))
    for sentence in board.sentences(result.circuit):
        say("\n".join(_hanging("  ", [sentence], width)))
    unresolved = [finding for finding in result.findings if finding.severity == "unresolved"]
    for finding in result.findings:
        if finding not in unresolved[1:]:
            show_finding(finding, width)
        if unresolved[1:] and finding is unresolved[0]:  # they share their cause and their fix
            others = ", ".join(f"{other.rule} ({counted(other.count, 'time')})" for other in unresolved[1:])
            _show("unresolved", _hanging("unresolved  ", [f"Likewise {others}."], width))
    say()
    say((textwrap.fill(wording.not_checked(result), width, subsequent_indent="  "), "dim"))
    verdict = ("PASS", "green") if result.passed else ("FAIL", "red")
    say(verdict, f"  {wording.totals(result)}; {', '.join(wording.facts(result))}")


def show_finding(finding: Finding, width: int, more: Iterable[str] = ()) -> None:
    lines = _hanging(f"{finding.severity}  {finding.rule}  ", [*wording.sentences(finding), *more], width)
    _show(finding.severity, lines, waived=bool(finding.waiver))


def finding_lines(finding: Finding, width: int = 120) -> list[str]:
    """The severity and the rule, with the finding's sentences hanging beside them."""
    return _hanging(f"{finding.severity}  {finding.rule}  ", wording.sentences(finding), width)


def _hanging(label: str, sentences: list[str], width: int) -> list[str]:
    wrapper = textwrap.TextWrapper(max(width - len(label), 30), break_on_hyphens=False, break_long_words=False)
    lines = [line for sentence in sentences for line in wrapper.wrap(sentence)]
    return [(" " * len(label) if index else label) + line for index, line in enumerate(lines)]


def _show(severity: str, lines: list[str], waived: bool = False) -> None:
    say()
    say((severity, "dim" if waived else SEVERITY_STYLES[severity]), "\n".join(lines).removeprefix(severity))


def _show_latches(latches: Sequence[Latch], width: int) -> None:
    say()
    say(("Latched", "bold"), (" (from channel 0)", "dim"))
    skipped = len(latches) - LATCHES_SHOWN
    shown = [*latches[: LATCHES_SHOWN - 1], *latches[-1:]] if skipped > 0 else latches
    for index, latch in enumerate(shown):
        if skipped > 0 and index == LATCHES_SHOWN - 1:
            say((f"  {'…':>10}  {counted(skipped, 'more', 'more')}", "dim"))
        values = wording.register_values(latch, min((width - 32) // 5, 16))
        say(f"  {format_time(latch.time):>10}  {latch.register:<14}  {values}")


def _show_status(result: Result, width: int) -> None:
    say()
    say(("Read back", "bold"), (f" ({wording.read_back(result)})", "dim"))
    reads = wording.status_reads(result)
    for time, count, what in reads[:STATUSES_SHOWN]:
        say("\n".join(_hanging(f"  {format_time(time):>10}  ", [what + f" ({count:,} times)" * (count > 1)], width)))
    if reads[STATUSES_SHOWN:]:
        say((f"  {'…':>10}  {counted(len(reads) - STATUSES_SHOWN, 'other')}; --json has them all", "dim"))


def _show_margins(margins: Sequence[Margin], broken: Mapping[str, str], width: int) -> None:
    say()
    say(("Margins", "bold"), (" (tightest interval / datasheet limit, in ns)", "dim"))
    figures = [(m.rule, f"{m.tightest / ns:.8g}", f"{m.limit / ns:g}") for m in margins]
    rule, tightest, limit = (max(map(len, column)) for column in zip(*figures, strict=True))
    cells: list[str | Styled] = []
    for margin, row in zip(margins, figures, strict=True):
        cell = f"  {row[0]:<{rule}} {row[1]:>{tightest}} / {row[2]:<{limit}} "
        cells.append((cell, SEVERITY_STYLES[broken[margin.rule]]) if margin.rule in broken else cell)
    lines = -(-len(cells) // max(width // (rule + tightest + limit + 7), 1))
    for line in range(lines):
        say(*cells[line::lines])
