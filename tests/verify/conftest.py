import json
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest
from click.testing import CliRunner

from tlctwin.cli import main
from tlctwin.tb.rtl import duration

DESIGNS = Path(__file__).parent / "designs"


class Run(NamedTuple):
    status: int
    output: str  # on one line
    report: dict

    def rules(self, *severities):
        return {it["rule"] for it in self.report["findings"] if it["severity"] in (severities or ("error", "warning"))}

    def latched(self, register):
        return [latch["values"] for latch in self.report["latches"] if latch["register"] == register]


@pytest.fixture(autouse=True)
def no_time_to_spare(monkeypatch):
    """So that the length of a run does not depend on the machine."""
    monkeypatch.setattr(duration, "FEW_SECONDS", 0)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The user's folder, and the current one."""
    monkeypatch.chdir(shutil.copytree(DESIGNS, tmp_path / "designs"))
    return Path.cwd()


@pytest.fixture
def tlctwin(folder, tmp_path):
    def run(line):
        report = tmp_path / "report.json"
        report.unlink(missing_ok=True)
        done = CliRunner().invoke(main, [*shlex.split(line), "--json", str(report)], catch_exceptions=False)
        assert "Traceback" not in done.output
        return Run(done.exit_code, " ".join(done.output.split()), report.exists() and json.loads(report.read_text()))

    return run
