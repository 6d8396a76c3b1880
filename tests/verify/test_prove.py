"""`prove`: right designs are proved, and planted bugs refuted."""

import shutil
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from tests.shell import EXAMPLES
from tlctwin.cli import main
from tlctwin.models.parts import PARTS
from tlctwin.proof.monitor import Monitor

from .test_feed import PLL
from .test_planted_bugs import NUMBERS

full = pytest.mark.full
STREAM = "prove stream.v --chip tlc5926 --chips 1"
FORWARDED = "prove forwarded.v --chip tlc5916 --chips 1 --clock clk=20MHz"


def verdicts(run, verdict):
    return {it["rule"] for it in run.report["properties"] if it["verdict"] == verdict}


def assert_proved(run):
    assert (run.status, verdicts(run, "refuted"), verdicts(run, "undecided")) == (0, set(), set()), run.output


def test_a_right_design_is_proved_and_its_chips_are_counted(tlctwin):
    run = tlctwin("prove stream.v --chip tlc5926")
    assert_proved(run)
    assert verdicts(run, "proved") >= {*PARTS["tlc5926"].timing_3v.limits, "short-frame", "mode-switch"}
    assert "1 chip a chain, from the frame length" in run.output
    assert "otherwise free: stall, valid, word" in run.output


def test_one_rare_word_is_found_and_reported_everywhere(tlctwin, folder):
    run = tlctwin(f"{STREAM} --param RARE=1 --vcd rare.vcd --junit rare.xml --html rare.html")
    assert (run.status, verdicts(run, "refuted") - {"lit-before-write"}) == (1, {"short-frame"}), run.output
    assert "word was 0xbeef" in run.output
    assert "word was 0xbeef" in (folder / "rare.html").read_text()
    assert "15 clocks" in ElementTree.parse("rare.xml").find(".//testcase[@name='short-frame']/failure").text
    assert "short-frame" in tlctwin("check rare.vcd --chip tlc5926 --chips 1").rules()


@pytest.mark.full
def test_an_assumption_rules_that_word_out_and_is_listed(tlctwin):
    run = tlctwin(f"""{STREAM} --param RARE=1 --assume "!valid || word != 16'hbeef || $past(valid) && !ready" """)
    assert_proved(run)
    assert any("word != 16'hbeef" in assumption for assumption in run.report["assumptions"])


@pytest.mark.parametrize(
    ("flags", "rule"),
    [
        ("--param LATE=40", "tsu_l"),
        pytest.param("--param LATE=300", "tsu_l", marks=full),
        ("--param STALL=1", "tsu_d"),
        pytest.param("--param DIMS=1", "mode-switch", marks=full),
        pytest.param("--any-reset", "long-frame", marks=full),
        pytest.param("--clock clk=60MHz", "tw_clk", marks=full),
    ],
)
@pytest.mark.full_except("STALL=1")
def test_a_bug_is_refuted_and_confirmed(tlctwin, flags, rule):
    run = tlctwin(f"{STREAM} {flags}")
    assert (run.status, rule in verdicts(run, "refuted"), rule in run.rules("error")) == (1, True, True), run.output


@pytest.mark.full
def test_a_waived_rule_does_not_fail(tlctwin):
    run = tlctwin(f"{STREAM} --param STALL=1 --waive tsu_d --waive th_d")
    assert (run.status, verdicts(run, "refuted")) == (0, {"tsu_d", "th_d"})


@pytest.mark.parametrize("flags", [pytest.param("--param LATCHES=0", marks=full), "--assume '!valid'"])
def test_a_design_that_never_latches_proves_nothing(tlctwin, flags):
    run = tlctwin(f"{STREAM} {flags}")
    assert (run.status, run.rules("error"), verdicts(run, "proved")) == (1, {"no-activity"}, set())


@pytest.mark.full
def test_a_register_with_no_initial_value_starts_free(tlctwin, folder):
    text = (
        (folder / "stream.v")
        .read_text()
        .replace("{sdi, sck, le, oe_n, frames, state} <= {4'b0001", "{sdi, sck, le, frames, state} <= {3'b000")
    )
    (folder / "stream.v").write_text(text)
    run = tlctwin(STREAM)
    assert (verdicts(run, "refuted"), "At power-on: oe_n=0" in run.output) == ({"lit-before-write"}, True), run.output


@pytest.mark.full
def test_what_time_does_not_allow_is_undecided_and_fails(tlctwin, folder):
    text = (folder / "stream.v").read_text().replace("reg [9:0] frames", "reg [39:0] frames")
    (folder / "stream.v").write_text(
        text.replace("frames == LATE", "&frames").replace("10'd1", "40'd1").replace("13'd0", "43'd0")
    )
    run = tlctwin(f"{STREAM} --param LATE=1 --timeout 12")
    assert (run.status, run.rules("error"), "tsu_l" in verdicts(run, "undecided")) == (1, {"not-proved"}, True)


@pytest.mark.full
def test_a_counterexample_that_the_models_do_not_confirm_is_no_refutation(tlctwin, monkeypatch):
    right = Monitor.verilog
    monkeypatch.setattr(Monitor, "verilog", lambda *them: right(*them).replace("clocks < PICTURE_BITS;", "1;"))
    run = tlctwin(STREAM)
    assert (run.status, verdicts(run, "refuted"), verdicts(run, "undecided")) == (1, set(), {"short-frame"})
    assert "the models did not confirm" in run.output


@pytest.mark.parametrize("way", [0, 1, 3])
@pytest.mark.full
def test_falling_edges_and_forwarded_clocks_are_proved(tlctwin, way):
    assert_proved(tlctwin(f"{FORWARDED} --param WAY={way}"))


@pytest.mark.full
def test_a_gate_that_loses_a_clock_is_refuted(tlctwin):
    assert "short-frame" in verdicts(tlctwin(f"{FORWARDED} --param WAY=2"), "refuted")


@pytest.mark.full
def test_a_design_on_a_pll_is_proved_at_its_frequency(tlctwin, folder):
    text = (folder / "stream.v").read_text().replace("clk, rst", "clk_12mhz").replace("posedge clk", "posedge fast_clk")
    (folder / "stream.v").write_text(
        text.replace("  reg [15:0] held", PLL.replace("reg [31:0] frame", "reg [15:0] held"))
    )
    run = tlctwin(STREAM)
    assert_proved(run)
    assert "runs at 48 MHz" in run.output


@pytest.mark.parametrize(
    ("edits", "flags", "words"),
    [
        (
            ["input clk,", "input clk, clk2,", "negedge clock", "negedge clk2"],
            "--clock clk2=7MHz",
            "a proof takes one clock",
        ),
        (["input clk,", "input clk, tick,", "negedge clock", "negedge tick"], "", "tick clocks registers"),
        ([], "--assume 'lamp != 0'", "the top has no port 'lamp'. Did you mean"),
        ([], "--assume 'lamps); assign x = (1'", "is no Verilog expression"),
    ],
)
def test_what_it_cannot_take_is_refused_with_the_reason(tlctwin, folder, edits, flags, words):
    text = (folder / "forwarded.v").read_text()
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        text = text.replace(old, new)
    (folder / "forwarded.v").write_text(text)
    run = tlctwin(f"{FORWARDED} {flags}")
    assert (run.status, words in run.output) == (2, True), run.output


@pytest.mark.system
@pytest.mark.full
def test_vhdl(tlctwin):
    assert_proved(tlctwin("prove lamps.vhd --chip tlc5926 --clock clk=20MHz"))


@pytest.mark.full
def test_amaranth_behind_wires(tlctwin, folder):
    line = "prove counter.py --chip tlc5927 --chips 1"
    assert_proved(tlctwin(line))
    (folder / "rig.toml").write_text('[wiring]\ndelay = { SDI = "39ns" }\n')  # of the 40 before CLK rises
    assert "tsu_d" in verdicts(tlctwin(f"{line} --rig rig.toml"), "refuted")


def test_the_monitor_is_exported_with_no_design(folder):
    assert CliRunner().invoke(main, "prove --chip tlc5926 --chips 2 --clock clk=100MHz --monitor m.v").exit_code == 0
    text = (folder / "m.v").read_text()
    assert all(words in text for words in ("every 10 ns", "PICTURE_BITS = 32", "tw_oe_left = 99;"))


@full
@pytest.mark.parametrize(("flags", "refuted"), [("", {"th3"}), ("-D FIXED", set())])
def test_the_ramp(tlctwin, folder, flags, refuted):
    shutil.copy(EXAMPLES / "verilog" / "ramp.v", folder)
    run = tlctwin(f"prove ramp.v {flags}")
    assert (verdicts(run, "refuted"), verdicts(run, "undecided")) == (refuted, set())


PLANTED = {
    "NONE": None,
    "BIT_SHORT": "short-frame",
    "CLOCK_AFTER_DATA": "long-frame",
    "WORDS_OF_16": "long-frame",
    "SCLK_HIGH_SHORT": "twh0",
    "SCLK_TOO_FAST": "f_sclk",
    "DATA_WITH_CLOCK": "tsu0",
    "XLAT_EARLY": "tsu1",
    "XLAT_NARROW": "twh2",
    "MODE_WITH_XLAT": "th3",
    "GSCLK_WITH_BLANK": "tsu4",
    "GSCLK_NARROW": "twh1",
    "CLOCK_IN_LATCH": "clock-during-latch",
    "NEVER_LATCHES": "no-activity",
    "MODE_STUCK": "no-activity",
    "BLANK_RESETS_LOW": "lit-before-write",
    "NO_CORRECTION": "lit-before-write",
    "LIT_BEFORE_PICTURE": "lit-before-write",
}


@full
@pytest.mark.parametrize("bug", PLANTED)
def test_the_planted_timing_and_framing_bugs(tlctwin, folder, bug):
    (folder / "planted" / "bug.hex").write_text(f"{int(NUMBERS[bug]):x}\n")
    run = tlctwin("prove planted/planted.v --chips 2 --clock clk=125MHz")
    if PLANTED[bug]:
        assert PLANTED[bug] in verdicts(run, "refuted"), run.output
    else:
        assert_proved(run)


@full
@pytest.mark.timeout(1000)
@pytest.mark.parametrize("chip", PARTS)
def test_our_core_is_proved_whenever_its_reset_comes(tlctwin, chip):
    assert_proved(tlctwin(f"prove --chip {chip} --depth 2 --any-reset --timeout 900"))


@full
@pytest.mark.parametrize("way", ["stream", "write_port", "read_port"])
def test_designs_with_a_memory_are_proved(tlctwin, folder, way):
    shutil.copytree(EXAMPLES / "feed", folder / "feed")
    assert_proved(tlctwin(f"prove feed/{way}.v feed/refresh.v"))
