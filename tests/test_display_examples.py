"""The examples of whole displays, by the commands in their READMEs. The virtual board's is in test_serve.py."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tlctwin import tools

EXAMPLES = Path(__file__).parents[1] / "examples"


def commands(example):
    """Each block of the example's README, as its lines."""
    text = (EXAMPLES / example / "README.md").read_text(encoding="utf-8")
    return [block.splitlines() for block in re.findall(r"```sh\n(.*?)```", text, re.DOTALL)]


def environment():
    path = [str(Path(sys.executable).parent), str(tools.require("icarus").program.parent), os.environ["PATH"]]
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("PYTEST", "MAKE", "SIM"))}
    return inherited | {"PATH": os.pathsep.join(path)}


def run(example, folder):
    shutil.copytree(EXAMPLES / example, folder, dirs_exist_ok=True)
    (lines,) = commands(example)
    done = subprocess.run(
        ["sh", "-ec", "\n".join(lines)], cwd=folder, env=environment(), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize(("example", "frames"), [("panel", 4), ("sign", 8)])
def test_a_display_shows_its_animation(example, frames, tmp_path):
    assert f"no findings; {frames} of {frames} frames matched" in run(example, tmp_path)
    assert (tmp_path / f"{example}.gif").exists()


def test_the_strip_finds_its_shorted_led(tmp_path):
    output = run("axi_strip", tmp_path)
    (case,) = ElementTree.parse(tmp_path / "results.xml").iter("testcase")
    assert case.find("failure") is None
    assert "OUT11 of chip 2 is faulty" in output
    assert "WARNING" not in output
