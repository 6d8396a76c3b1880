"""JUnit XML, for CI servers."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from tlctwin.models.result import Result
from tlctwin.support.files import write_text

from . import board, wording
from .console import printable


@dataclass(frozen=True)
class Case:
    """One test. The first line of a failure, an error or a skip is its headline."""

    name: str
    group: str
    seconds: float = 0.0
    failure: str | None = None  # the design is wrong
    error: str | None = None  # there is no verdict
    skipped: str | None = None
    output: str | None = None


def cases_of(result: Result, group: str) -> list[Case]:
    """One case for the verdict, and one for each rule that was measured or broken."""
    summary = f"{wording.totals(result)}; {', '.join(wording.facts(result))}"
    output = "\n".join([summary, wording.not_checked(result), *board.sentences(result.circuit)])
    cases = [Case("verdict", group, failure=None if result.passed else summary, output=output)]
    for rule in dict.fromkeys([*(f.rule for f in result.findings), *(m.rule for m in result.margins)]):
        findings = [finding for finding in result.findings if finding.rule == rule]
        text = "\n".join(f"{f.severity}: " + "\n".join(wording.sentences(f)) for f in findings)
        waiver = next((f"Waived: {finding.waiver}" for finding in findings if finding.waiver), None)
        if any(map(result.fails, findings)):
            cases.append(Case(rule, group, failure=text))
        else:
            cases.append(Case(rule, group, skipped=waiver, output=text))
    return cases


def write_junit(path: Path, name: str, cases: Iterable[Case]) -> None:
    cases = list(cases)
    totals = {
        "name": printable(name),
        "tests": str(len(cases)),
        "failures": str(sum(case.failure is not None for case in cases)),
        "errors": str(sum(case.error is not None for case in cases)),
        "time": f"{sum(case.seconds for case in cases):.3f}",
    }
    root = ElementTree.Element("testsuites", totals)
    skipped = str(sum(case.skipped is not None for case in cases))  # Jenkins's schema allows it only on a suite
    ElementTree.SubElement(root, "testsuite", totals, skipped=skipped).extend(map(_element, cases))
    ElementTree.indent(root)
    write_text(path, f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n')


def _element(case: Case) -> ElementTree.Element:
    element = ElementTree.Element(
        "testcase", name=printable(case.name), classname=printable(case.group), time=f"{case.seconds:.3f}"
    )
    for tag, text in (("failure", case.failure), ("error", case.error), ("skipped", case.skipped)):
        if text is not None:
            ElementTree.SubElement(element, tag, message=printable(text.partition("\n")[0])).text = printable(text)
    if case.output:
        ElementTree.SubElement(element, "system-out").text = printable(case.output)
    return element
