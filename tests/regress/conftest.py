import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples" / "cocotb"
PROGRAM = [sys.executable, "-m", "tlctwin"]


class Run(NamedTuple):
    status: int
    output: str
    report: dict

    def verdicts(self):
        return {job["name"]: job["verdict"] for job in self.report["jobs"]}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The user's folder, and the current one, with a design in it."""
    (folder := tmp_path / "my design").mkdir()
    shutil.copy(EXAMPLE / "leds.v", folder)
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def regress(folder, tmp_path):
    def run(flags):
        report = tmp_path / "report.json"
        report.unlink(missing_ok=True)
        command = [*PROGRAM, "regress", *shlex.split(flags), "--json", str(report)]
        done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        assert "Traceback" not in done.stdout
        return Run(done.returncode, done.stdout, report.exists() and json.loads(report.read_text()))

    return run


def with_tests(body, **design):
    """Writes rig.toml, and one cocotb test in which `seed` is the job's."""
    lines = "".join(f"    {line}\n" for line in body.strip().splitlines())
    Path("my_tests.py").write_text(
        "import os, signal, time, cocotb\nfrom pathlib import Path\nfrom cocotb.clock import Clock\n"
        "from tlctwin.tb import Chain\nseed = int(os.environ['COCOTB_RANDOM_SEED'])\n"
        f"@cocotb.test()\nasync def mine(dut):\n{lines}"
    )
    keys = {"sources": "leds.v", "tests": "my_tests.py"} | design
    Path("rig.toml").write_text("[design]\n" + "".join(f"{key} = {json.dumps(it)}\n" for key, it in keys.items()))
