"""What a command leaves behind when it gives no verdict."""

import shlex
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from tests.report.results import result
from tests.tools.processes import tlctwin_under
from tlctwin import check
from tlctwin.cli import main
from tlctwin.report.html import write_html
from tlctwin.report.json import write_json
from tlctwin.report.junit import Case, cases_of, write_junit
from tlctwin.rig import Rig

REPORTS = "--json r.json --junit=r.xml --html r.html"


@pytest.fixture(autouse=True)
def green(tmp_path, monkeypatch):
    """The reports of an earlier run that passed."""
    monkeypatch.chdir(tmp_path)
    passed = result(findings=[])
    write_json(Path("r.json"), passed)
    write_junit(Path("r.xml"), "top", cases_of(passed, "top"))
    write_html(Path("r.html"), passed, Rig.load().layout(passed.circuit), "top", ())
    Path("bad.toml").write_text("[chain")
    Path("empty.vcd").touch()


def tlctwin(line):
    return CliRunner().invoke(main, shlex.split(line))


def reports():
    return {path.name: path.read_bytes() for path in Path().glob("r.*")}


def error_in_junit():
    root = ElementTree.parse("r.xml").getroot()
    assert (root.get("tests"), root.get("errors")) == ("1", "1")
    return root.find("testsuite/testcase/error").text


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("check empty.vcd", "empty.vcd"),
        ("check gone.vcd", "gone.vcd"),
        ("verify --rig bad.toml", "bad.toml"),
        ("verify --no-such-flag", "--no-such-flag"),
        ("sim --frames empty.vcd --chips many", "many"),
        ("regress --seeds -1", "--seeds"),
        ("serve --chip tlc1", "tlc1"),
        ("chek", "chek"),
        ("--strict check", "--strict"),
    ],
)
def test_only_a_junit_file_with_the_error_is_left(line, cause):
    assert tlctwin(f"{line} {REPORTS}").exit_code == 2
    assert reports().keys() == {"r.xml"}
    assert cause in error_in_junit()


def test_they_go_before_the_run_since_it_may_be_killed(monkeypatch):
    def interrupted(*_, **__):
        meanwhile.append(reports())
        raise KeyboardInterrupt

    meanwhile = []
    monkeypatch.setattr(check, "check", interrupted)
    assert tlctwin(f"check empty.vcd {REPORTS}").exit_code == 130
    assert (meanwhile, error_in_junit()) == ([{}], "Interrupted.")


@pytest.mark.parametrize("command", ["plan", "build", "send"])
def test_the_commands_that_write_only_json(command):
    assert tlctwin("plan --json r.json").exit_code == 0
    assert tlctwin(f"{command} --rig bad.toml --json r.json").exit_code == 2
    assert not Path("r.json").exists()


def test_a_regressions_junit_file_behind_a_link():
    write_junit(Path("real.xml"), "Regression", [Case("seed 0", "regress.tlc5941")])
    Path("r.xml").unlink()
    Path("r.xml").symlink_to("real.xml")
    tlctwin("regress --rig bad.toml --junit r.xml")
    assert (Path("r.xml").is_symlink(), "bad.toml" in error_in_junit()) == (True, True)


def test_files_that_are_not_our_reports_stay():
    Path("r.json").write_text('{"format": 1, "name": "mine"}')
    Path("r.xml").write_text('<?xml version="1.0"?>\n<testsuites >\n  <testsuite >\n    <testcase name="mine"/>')
    Path("r.html").write_text("<p>Made by tlctwin, they say.")
    before = reports()
    assert tlctwin(f"check empty.vcd {REPORTS}").exit_code == 2
    assert reports() == before


@pytest.mark.parametrize(
    "line",
    [
        "check r.xml --junit r.xml",
        "check --rig=./r.json --json r.json",
        "verify --rig rig.toml --html r.html",
        "verify r.v --junit r.v",
        f"check {REPORTS} --help",
    ],
)
def test_an_input_is_never_touched(line):
    Path("rig.toml").write_text('[design]\nsources = ["r.html"]')
    before = reports()
    tlctwin(line)
    assert reports() == before


def test_a_report_on_a_full_device_takes_the_others_with_it():
    capture = Path(__file__).parents[2] / "examples/capture/flicker.sr"
    done = tlctwin(f"check {capture} --chip tlc5926 --json r.json --junit r.xml --html /dev/full")
    assert (done.exit_code, done.stderr) == (2, "Error: /dev/full: No space left on device.\n")
    assert (Path("r.json").exists(), "/dev/full" in error_in_junit()) == (False, True)


def test_the_terminals_output_on_a_full_device():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([sys.executable, "-m", "tlctwin", "plan"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "Error: No space left on device.\n")


@pytest.mark.parametrize(
    ("limit", "says"),
    [("-v 81920", "`ulimit -v` allows 80 MB"), ("-v 1024000", "`ulimit -v` allows 1,000 MB"), ("-f 1", "too large")],
)
@pytest.mark.full_except("-v 1024000", "-f")
def test_a_limit_of_the_shell_is_named(limit, says):
    tlctwin_under("-c 0", "export --out first.v")  # a cache file that the limit cut short would slow every later Yosys
    done = tlctwin_under(limit, "export --out core.v")  # Yosys reserves gigabytes
    assert (done.returncode, says in done.stderr) == (2, True)
