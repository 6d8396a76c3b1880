"""`verify --feed`: each way in, right and with a planted bug."""

import re
import shutil

import numpy as np
import pytest
from click.testing import CliRunner

from tests.shell import EXAMPLES, commands
from tlctwin.cli import main

MISMATCH = (1, {"frame-mismatch"})
WAYS = {"stream": "s_axis", "write_port": "fb_", "read_port": "ram_", "vector": "levels", "adalight": "uart_"}
LATE = "reg [11:0] late; always @(posedge clk) late <= ram_data;"
STUCK = "integer age = 0; always @(posedge clk) age <= age + 1; assign s_axis_tready = !pending && age < 45000"
LAMPS = "verify lamps.v --chip tlc5926 --feed px_"


@pytest.fixture
def fed(tlctwin, folder):
    """Runs one of the examples, after replacing some of its text."""
    shutil.copytree(EXAMPLES / "feed", folder, dirs_exist_ok=True)

    def run(design, *edits, flags="--time 2ms"):
        text = (folder / f"{design}.v").read_text()
        for old, new in zip(edits[::2], edits[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (folder / "edited.v").write_text(text)
        return tlctwin(f"verify edited.v refresh.v --chips 3 --feed {WAYS.get(design, 'send.py')} {flags}")

    return run


@pytest.mark.parametrize("line", commands("feed")[0], ids=lambda line: line.split()[2])
@pytest.mark.full_except("stream", "adalight")
def test_the_examples_pass(fed, tlctwin, line):
    run = tlctwin(line.removeprefix("tlctwin") + " --strict")
    assert run.status == 0, run.output
    assert run.report["frames_matched"] == run.report["frames_expected"] >= 4
    assert [1, 2, 4, 8] in [
        [level // min(frame[0][0] or 1, 16) for level in frame[0][:4]] for frame in run.latched("grayscale")
    ]


@pytest.mark.parametrize(
    ("design", "old", "new"),
    [
        ("stream", "s_axis_tvalid && s_axis_tready", "s_axis_tvalid"),  # takes what it has refused
        ("stream", "assign s_axis_tready = !pending", "assign s_axis_tready = 1"),  # drops frames
        ("stream", "if (frame_start && pending)", "if (channel == 20 && pending)"),  # tears
        (
            "stream",
            "index <= s_axis_tlast ? 0 : index + 1;",
            "index <= index == 47 ? 0 : index + 1; end if (s_axis_tready) begin",
        ),
        ("stream", "s_axis_tlast ? 0", "index == 47 ? 0"),  # stays out of step after a short frame
        ("vector", "levels,\n", "levels, input levels_load,\n"),  # shows what was not loaded
        ("write_port", "if (fb_we) memory", "memory"),
        ("write_port", "memory[{!front, fb_addr}]", "memory[{front, fb_addr}]"),
        ("read_port", "ram_addr, ram_data, sin", "ram_addr, ram_data & 12'h7ff, sin"),
        ("vector", "levels[12*channel+:12]", "levels[12*channel+:12] | (channel == 47)"),
        ("adalight", "+:8] <= received", "+:8] <= received & 8'h7f"),
    ],
)
@pytest.mark.full_except("frame_start", "fb_we")
def test_a_planted_bug_is_a_mismatch(fed, design, old, new):
    run = fed(design, old, new, flags="--time 2ms")
    assert (run.status, "frame-mismatch" in run.rules()) == (1, True), run.output


@pytest.mark.parametrize(
    ("design", "edits"),
    [
        pytest.param("stream", (), id="right"),
        pytest.param("stream", ("assign s_axis_tready = !pending", STUCK), id="stuck"),
        pytest.param("write_port", (), id="write_port"),
    ],
)
@pytest.mark.full_except("right")
def test_verilators_player_sends_as_python_does(fed, design, edits):
    icarus, verilator = (
        fed(design, *edits, flags=f"--time 2ms --sim {simulator}") for simulator in ("icarus", "verilator")
    )
    assert icarus.report["frames_matched"] >= 2
    for field in ("verdict", "latches", "findings", "frames_matched", "frames_expected", "notes"):
        assert icarus.report[field] == verilator.report[field]


BEHIND = "if (frame_start && pending)", "if (frame_start && pending && s_axis_tvalid)"  # swaps once more is offered
SELDOM = "if (frame_start && pending)", "if (frame_start) turn <= turn + 1; if (frame_start && pending && turn == 0)"
WAITS = "refresh (clk,", "refresh (clk && !(frame_start && !rst && has_frame && !(pending && s_axis_tvalid)),"


@pytest.mark.parametrize("frames", ["", "--frames frames.npy"])
@pytest.mark.full_except("frames.npy")
def test_a_display_that_stays_a_frame_behind_is_stale(fed, frames):
    np.save("frames.npy", np.random.default_rng(1).integers(4096, size=(7, 48)))
    run = fed("stream", *BEHIND, flags=f"{frames or '--time 10ms'} --sim verilator --strict")
    assert (run.status, run.rules()) == (1, {"stale-frame"}), run.output


@pytest.mark.full
def test_a_display_that_changes_frames_seldom_is_not_stale(fed):
    turns = "reg front", "reg [2:0] turn = 0; reg front"
    run = fed("stream", *SELDOM, *turns, flags="--time 16ms --sim verilator --strict")
    assert (run.status, run.report["frames_matched"] > 6, "Let pass" in run.output) == (0, True, False), run.output


@pytest.mark.full
def test_a_display_that_stops_until_more_comes_is_not_stale(fed):
    run = fed("stream", *BEHIND, *WAITS, flags="--time 10ms --sim verilator")
    assert (run.status, "stale-frame" in run.rules(), "as in a pipeline" in run.output) == (0, False, True), run.output


def test_lamps_that_stay_a_frame_behind_are_stale(tlctwin, folder):
    text = (folder / "lamps.v").read_text().replace("step == 131 || step == 132", "0")
    latches_late = "le <= px_valid && words == 0 && frames != 0; if (px_valid &&"
    (folder / "lamps.v").write_text(text.replace("if (px_valid &&", latches_late))
    run = tlctwin(f"{LAMPS} --chips 2 --time 4ms")
    assert "stale-frame" in run.rules(), run.output


@pytest.mark.full
def test_a_design_that_drops_frames_on_purpose_may_say_so(fed):
    run = fed("stream", "assign s_axis_tready = !pending", "assign s_axis_tready = 1", flags="--time 2ms --lossy")
    assert (run.status, run.rules()) == (0, set())


@pytest.mark.parametrize(
    ("design", "edits", "words"),
    [
        ("stream", ["[11:0] s_axis_tdata", "[15:0] s_axis_tdata", "<= s_axis_tdata", "<= s_axis_tdata >> 4"], "top 12"),
        ("write_port", ["[11:0] fb_data", "[7:0] fb_data", "<= fb_data", "<= {fb_data, fb_data[7:4]}"], "repeated"),
        ("write_port", ["[11:0] fb_data", "[7:0] fb_data", "<= fb_data", "<= fb_data ** 2 * 4095 / 65025"], "of 2.0"),
        ("read_port", ["ram_data, sin", "late, sin", ");\n  re", f");\n  {LATE}\n  re"], "latency of 0"),
        ("adalight", ["HEADER = 6", "HEADER = 0", "(position < 3 && received != magic) || ", ""], "raw bytes"),
        ("adalight", ["HEADER = 6", "HEADER = 4", '"Ada"', "24'hc9da00", "HEADER + 47", "HEADER + 48"], "TPM2"),
    ],
)  # fmt: skip
@pytest.mark.full_except("write_port")
def test_width_latency_and_framing_are_found_and_said(fed, design, edits, words):
    run = fed(design, *edits)
    assert (run.status, words in run.output) == (0, True), run.output


@pytest.mark.full
def test_what_the_rig_says_is_not_tried_otherwise(fed, folder):
    (folder / "rig.toml").write_text("format = 1\n[feed]\nlatency = 2\n")
    run = fed("read_port", flags="--rig rig.toml --time 1ms")
    assert (run.status, run.rules()) == MISMATCH


@pytest.mark.full
def test_another_order_fails_and_the_suggested_keys_fit(fed, folder):
    backwards = "12*channel", "12*(channel^15)"
    run = fed("vector", *backwards, flags="--time 1ms")
    assert (run.status, run.rules()) == MISMATCH
    assert "the first values light the LEDs 15, 14, 13" in run.output
    keys = re.search(r"this fits: \[display\] (.*?)\. ", run.output)[1]
    (folder / "rig.toml").write_text("format = 1\n[display]\n" + keys.replace(", ", "\n"))
    assert fed("vector", *backwards, flags="--rig rig.toml --time 1ms").status == 0


@pytest.mark.full
def test_a_saved_rig_comes_with_the_map_that_fits_but_does_not_use_it(fed, tlctwin, folder):
    assert fed("vector", "12*channel", "12*(channel*5%48)", flags="--time 1ms --save-rig saved.toml").status == 1
    assert "map" not in (folder / "saved.toml").read_text()
    with (folder / "saved.toml").open("a") as rig:
        rig.write('[display]\nmap = "saved.map.csv"\n')
    assert tlctwin("verify saved.toml").status == 0


def test_the_users_frames_are_sent_and_must_all_show(fed):
    frames = np.random.default_rng(1).integers(4096, size=(3, 48))
    np.save("frames.npy", frames)
    run = fed("stream", flags="--frames frames.npy")
    assert (run.status, run.report["frames_matched"]) == (0, 3)
    assert run.latched("grayscale")[-1] == [frames[-1].tolist()]
    assert fed("stream", flags="--frames frames.npy --time 400us").status == 1


@pytest.mark.full
def test_a_design_that_waits_for_its_first_frame_has_its_chips_counted(tlctwin):
    run = tlctwin(f"{LAMPS} --strict")
    assert (run.status, run.report["chips"]) == (0, 2), run.output
    assert "walking ones, zeros, full scale, noise" in run.output


@pytest.mark.full
def test_a_hang_after_256_frames_is_found_and_can_be_repeated(tlctwin, monkeypatch):
    monkeypatch.setattr("tlctwin.tb.rtl.duration.FEW_SECONDS", 600)
    line = f"{LAMPS} --chips 2 --param HANG=256"
    run = tlctwin(f"{line} --seed 5")
    assert (run.status, run.report["frames_matched"]) == (1, 256)
    assert "had waited for px_ready" in run.output
    again = tlctwin(line + re.search(r" --seed 5 --time \w+", run.output)[0])
    assert (again.report["findings"], again.report["latches"]) == (run.report["findings"], run.report["latches"])


@pytest.mark.parametrize("flags", ["", pytest.param("--lossy", marks=pytest.mark.full)])
def test_the_feed_does_not_wait_for_leds_beyond_a_break(tlctwin, folder, flags):
    (folder / "rig.toml").write_text('format = 1\n[[faults]]\nkind = "broken-chain"\nchip = 0\n')
    run = tlctwin(f"{LAMPS} --chips 2 --rig rig.toml --time 1ms --strict {flags}")
    assert (run.status, run.report["frames_matched"] > 30, "Let pass" in run.output) == (0, True, False), run.output


def test_a_set_time_does_not_hide_a_hang(tlctwin):
    run = tlctwin(f"{LAMPS} --chips 2 --param HANG=20 --time 2ms")
    assert (run.status, run.report["frames_matched"]) == (1, 20)


@pytest.mark.parametrize("design", ["read_port", pytest.param("stream", marks=pytest.mark.full)])
@pytest.mark.full
def test_on_verilator(fed, design):
    run = fed(design, flags="--time 4ms --sim verilator --strict")
    assert (run.status, run.report["frames_matched"] > 6) == (0, True), run.output


HANDSHAKE = """
from cocotb.triggers import RisingEdge

async def send(dut, frame):
    for word in range(4):
        dut.px_data.value = sum(bit << n for n, bit in enumerate(frame[8 * word : 8 * word + 8]))
        dut.px_valid.value, dut.px_last.value = 1, word == 3
        await RisingEdge(dut.clk)
        while not dut.px_ready.value:
            await RisingEdge(dut.clk)
    dut.px_valid.value = 0
"""


@pytest.mark.parametrize("simulator", ["icarus", "verilator"])
@pytest.mark.full_except("icarus")
def test_a_function_sees_at_an_edge_what_the_edge_samples(tlctwin, folder, simulator):
    (folder / "send.py").write_text(HANDSHAKE)
    assert tlctwin(f"verify lamps.v --chip tlc5926 --chips 2 --feed send.py --sim {simulator}").status == 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HANDSHAKE.replace("px_last", "px_lst"), "send.py, line 7: AttributeError: The top has no port 'px_lst'. Did"),
        ("def send(dut, frame): pass", "has no `async def send(dut, frame)`"),
    ],
)
def test_a_broken_function_is_named(tlctwin, folder, text, words):
    (folder / "send.py").write_text(text)
    run = tlctwin("verify lamps.v --chip tlc5926 --chips 2 --feed send.py")
    assert (run.status, words in run.output) == (2, True), run.output


@pytest.mark.system
@pytest.mark.parametrize(("lost", "status"), [(16, 0), (9, 1)])
@pytest.mark.full
def test_vhdl(tlctwin, lost, status):
    run = tlctwin(f"verify lamps.vhd --chip tlc5926 --clock clk=20MHz --feed lamps_ --param lost={lost} --time 2ms")
    assert (run.status, "a vector (data=lamps_on, swap=lamps_load)" in run.output) == (status, True), run.output


@pytest.mark.full
def test_our_own_core_with_scanned_bit_planes(tlctwin):
    rig = "--chip tlc5926 --chips 1 --chains 2 --rows 2 --depth 4"
    assert CliRunner().invoke(main, f"export {rig} --out core.v").exit_code == 0
    run = tlctwin(f"verify core.v {rig} --feed pixels --time 1ms")
    assert (run.status, run.report["frames_matched"] > 8) == (0, True), run.output


@pytest.mark.parametrize(("hang", "status"), [(0, 0), (12, 1)])
@pytest.mark.full
def test_regress_feeds_each_seed(tlctwin, hang, status):
    tlctwin(f"{LAMPS} --param HANG={hang} --time 1ms --sim icarus --save-rig saved.toml")
    run = tlctwin("regress --rig saved.toml --seeds 2 --jobs 1")
    assert (run.status, run.output.count("seed 1") > 0) == (status, True), run.output


PLL = """
  wire fast_clk, locked;
  wire rst = !locked;
  SB_PLL40_CORE #(.FEEDBACK_PATH("SIMPLE"), .DIVR(0), .DIVF(63), .DIVQ(4), .FILTER_RANGE(1))
    pll (.REFERENCECLK(clk_12mhz), .PLLOUTCORE(fast_clk), .LOCK(locked), .RESETB(1'b1), .BYPASS(1'b0));
  reg [31:0] frame"""


@pytest.mark.full
def test_ports_on_the_clock_of_a_pll(tlctwin, folder):
    text = (folder / "lamps.v").read_text().replace("clk, rst", "clk_12mhz").replace("posedge clk", "posedge fast_clk")
    (folder / "lamps.v").write_text(text.replace("  reg [31:0] frame", PLL))
    run = tlctwin(f"{LAMPS} --strict")
    assert (run.status, "on fast_clk" in run.output) == (0, True), run.output
