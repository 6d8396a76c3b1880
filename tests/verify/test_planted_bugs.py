"""One controller, with one bug at a time. Each must fail by its own rule on both simulators, and none must pass."""

import re
import shutil

import numpy as np
import pytest

from .conftest import DESIGNS

NUMBERS = dict(re.findall(r"(\w+) = (\d+)", (DESIGNS / "planted/planted.v").read_text().partition("START")[0]))
RULES = {
    "LSB_FIRST": "frame-mismatch",
    "CHANNELS_REVERSED": "frame-mismatch",
    "CHIPS_SWAPPED": "frame-mismatch",
    "STUCK_BIT": "frame-mismatch",
    "INVERTED": "frame-mismatch",
    "BIT_SHORT": "short-frame",
    "CLOCK_AFTER_DATA": "frame-mismatch",
    "WORDS_OF_16": "word-size",
    "FRAME_SKIPPED": "frame-mismatch",
    "FRAME_FROZEN": "frame-mismatch",
    "WRONG_CORRECTION": "frame-mismatch",
    "ONE_CORRECTION_ZERO": "frame-mismatch",
    "SCLK_HIGH_SHORT": "twh0",
    "SCLK_TOO_FAST": "f_sclk",
    "DATA_WITH_CLOCK": "tsu0",
    "XLAT_EARLY": "tsu1",
    "XLAT_NARROW": "twh2",
    "MODE_WITH_XLAT": "th3",
    "GSCLK_WITH_BLANK": "tsu4",
    "GSCLK_NARROW": "twh1",
    "CLOCK_IN_LATCH": "clock-during-latch",
    "BLANK_STUCK": "never-lit",
    "NO_GSCLK": "never-lit",
    "CORRECTION_ZERO": "never-lit",
    "HANGS_AT_256": "went-dark",
    "NEVER_LATCHES": "no-activity",
    "HALF_A_CYCLE": "pwm-clipped",
    "MODE_STUCK": "never-lit",
    "BLANK_RESETS_LOW": "lit-before-write",
    "NO_CORRECTION": "lit-before-write",
    "LIT_BEFORE_PICTURE": "lit-before-write",
}
ONLY_WITH_X = {"SIN_UNDRIVEN": "unknown-level", "FRAME_NOT_RESET": "unknown-level"}
SIMULATORS = ("icarus", "verilator")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """One folder for all the bugs, so that the design is compiled once."""
    return shutil.copytree(DESIGNS / "planted", tmp_path_factory.mktemp("bugs") / "planted")


@pytest.fixture
def run(tlctwin, project, monkeypatch):
    monkeypatch.chdir(project)
    np.save("frames.npy", [[(3 * channel + 7 * frame) % 32 for channel in range(32)] for frame in range(4)])
    (project / "rig.toml").write_text("[chain]\nchips = 2\n[core]\ndepth = 5\ntrim = 40\n")

    def planted(bug, simulator):
        (project / "bug.hex").write_text(f"{int(NUMBERS[bug]):x}\n")
        time = "5ms" if bug == "HANGS_AT_256" else "200us"
        flags = f"--rig rig.toml --clock clk=125MHz --frames frames.npy --strict --sim {simulator} --time {time}"
        return tlctwin(f"verify planted.v {flags}")

    return planted


def test_every_bug_is_tried():
    assert {"NONE", *RULES, *ONLY_WITH_X} == set(NUMBERS)


@pytest.mark.parametrize("simulator", SIMULATORS)
@pytest.mark.full_except("icarus")
def test_the_right_controller_passes_strictly(run, simulator):
    done = run("NONE", simulator)
    assert (done.status, done.report["findings"], done.report["frames_matched"]) == (0, [], 4)
    assert {"picture", "trim", "light", "heat"}.isdisjoint(done.report["not_checked"])


@pytest.mark.parametrize(
    ("bug", "simulator"),
    [*((bug, it) for bug in RULES for it in SIMULATORS), *((bug, "icarus") for bug in ONLY_WITH_X)],
)
@pytest.mark.full_except("icarus")
def test_a_planted_bug_fails(run, bug, simulator):
    done = run(bug, simulator)
    assert done.status == 1
    assert (RULES | ONLY_WITH_X)[bug] in done.rules()
