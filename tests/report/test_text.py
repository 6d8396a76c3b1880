"""The terminal, JSON and JUnit reports."""

import io
import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np

from tlctwin.report import terminal
from tlctwin.report.console import say
from tlctwin.report.json import write_json
from tlctwin.report.junit import Case, cases_of, write_junit

from .results import HOSTILE, LATCH_WHILE_LIT, TH3, result


def test_a_finding_teaches():
    assert terminal.finding_lines(TH3) == [
        "error  th3  MODE changed 4 ns after XLAT fell; the TLC5941 needs 10 ns (datasheet 6.3).",
        "            8 times, first at 115.2 µs. The chip may write the wrong register.",
        "            Change MODE one clock later.",
    ]


def test_the_verdict_is_short_however_long_the_run(capsys):
    run = result(findings=[TH3], frames_matched=2, frames_expected=3, latches=result().latches * 5000)
    terminal.show(run, HOSTILE, ["SCLK is tb.sclk"])
    text = capsys.readouterr().out
    assert text.endswith("FAIL  1 error; 2 of 3 frames matched, refresh 1 kHz, 5,000 latches in 4 ms\n")
    for part in ("[red]{{7*7}}&\\x1b[2J", "SCLK is tb.sclk", "0 ? 4 6", "th3   4 / 10"):
        assert part in text
    assert "\x1b" not in text
    assert text.count("\n") < 26


def test_unresolved_findings_are_explained_once(capsys):
    findings = [replace(TH3, rule=rule, severity="unresolved") for rule in ("th1", "th2", "th3")]
    terminal.show(result(findings=findings), "a.sr")
    text = capsys.readouterr().out
    assert text.count(TH3.fix) == 1
    assert "unresolved  Likewise th2 (8 times), th3 (8 times)." in text


def test_an_ascii_terminal():
    file = io.TextIOWrapper(io.BytesIO(), "ascii")
    say("3 × 2 µs ", ("é", "red"), file=file)
    assert file.buffer.getvalue() == b"3 x 2 us \\xe9\n"


def test_json_follows_the_contract(tmp_path):
    run = result(findings=[TH3], latches=result().latches * 2)
    write_json(tmp_path / "a.json", run, ["caf\udce9.vcd"], {"more": np.arange(2)})
    found = json.loads((tmp_path / "a.json").read_text("utf-8"))
    head = {"format": 1, "verdict": "fail", "chip": "tlc5941", "chips": 1, "chains": 1, "duration_ns": 4e6}
    assert found.items() >= head.items()
    assert found["findings"] == [
        {"rule": "th3", "severity": "error", "count": 8, "time_ns": 115200, "measured_ns": 4, "limit_ns": 10}
        | {"message": f"{TH3.what} {TH3.effect} {TH3.fix}", "waiver": None}
    ]
    latch = {"time_ns": 19650, "register": "grayscale", "values": [[0, None, *range(4, 32, 2)]]}
    assert found["latches"] == [latch, latch]
    assert found["on_time_ns"][0][:3] == [0, None, 6]
    assert found["mean_current_ma"][0][:3] == [0, None, 0.4]
    assert found["margins"][0] == {"rule": "tsu0", "tightest_ns": 20, "limit_ns": 5, "time_ns": 1e6}
    assert (found["more"], found["notes"]) == ([0, 1], ["caf\\udce9.vcd"])


def test_json_with_no_latch(tmp_path):
    write_json(tmp_path / "a.json", result(latches=[]))
    assert json.loads((tmp_path / "a.json").read_text())["latches"] == []


def outcomes(path, cases):
    write_junit(path, HOSTILE, cases)
    root = ElementTree.parse(path).getroot()
    tags = {case.get("name"): [child.tag for child in case if child.tag != "system-out"] for case in root[0]}
    return root, tags


def test_junit_fails_exactly_what_the_verdict_does(tmp_path):
    run = result(findings=[replace(TH3, what=HOSTILE), LATCH_WHILE_LIT])
    root, tags = outcomes(tmp_path / "a.xml", cases_of(run, HOSTILE))
    assert tags == {"verdict": ["failure"], "th3": ["failure"], "latch-while-lit": [], "tsu0": []}
    assert root.get("name") == HOSTILE.replace("\x1b", "\\x1b")
    _, tags = outcomes(tmp_path / "a.xml", cases_of(run.judged(strict=True, waivers={"th3": "Known."}), "a"))
    assert tags == {"verdict": ["failure"], "th3": ["skipped"], "latch-while-lit": ["failure"], "tsu0": []}


def test_junit_keeps_errors_apart_from_failures(tmp_path):
    cases = [Case("a", "g", 1.5), Case("b", "g", 1, failure="wrong"), Case("c", "g", error="hung\nlog")]
    root, _ = outcomes(tmp_path / "a.xml", cases)
    assert [root[0].get(name) for name in ("tests", "failures", "errors", "time")] == ["3", "1", "1", "2.500"]


def test_the_verdict_says_what_was_not_checked(capsys):
    terminal.show(result(not_checked=["picture", "trim", "th2", "tsu2"]), "run")
    assert (
        "Not checked: the picture (no frames were given); the dot correction (no [core] trim was given, or none was "
        "seen); th2, tsu2 (their edges never came); anything after 4 ms. PASS"
    ) in " ".join(capsys.readouterr().out.split())
