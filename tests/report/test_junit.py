"""The JUnit file, against what junit-10.xsd of Jenkins's xUnit plugin allows."""

import re
from xml.etree import ElementTree

from tlctwin.report.junit import Case, write_junit

TOTALS = {"name", "tests", "failures", "errors", "time"}
ALLOWED = {
    "testsuites": TOTALS,
    "testsuite": TOTALS | {"skipped"},
    "testcase": {"name", "classname", "time"},
    **{outcome: {"type", "message"} for outcome in ("failure", "error", "skipped")},
    "system-out": set(),
}


def test_every_attribute_is_in_the_schema(tmp_path):
    cases = [Case("a", "g", 1234.56789, output="fine"), Case("b", "g", failure="wrong"), Case("c", "g", error="hung")]
    write_junit(tmp_path / "a.xml", "run", [*cases, Case("d", "g", skipped="waived")])
    root = ElementTree.parse(tmp_path / "a.xml").getroot()
    assert {element.tag for element in root.iter()} == ALLOWED.keys()
    assert [element.tag for element in root.iter() if element.attrib.keys() - ALLOWED[element.tag]] == []
    assert [root[0].get(name) for name in ("tests", "failures", "errors", "skipped")] == ["4", "1", "1", "1"]
    assert re.fullmatch(r"\d+\.\d{0,3}", root.get("time"))
