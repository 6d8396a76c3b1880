"""One of each JSON document, made with no simulator."""

import json
import os

from click.testing import CliRunner
from PIL import Image

from tests.report.results import TH3, result
from tlctwin import Fault, FaultCode, Rig
from tlctwin.bitstream.outcome import BuildOutcome
from tlctwin.bitstream.project import Project
from tlctwin.bitstream.summary import as_json
from tlctwin.bitstream.verification import Verification
from tlctwin.cli import main
from tlctwin.regress import reports
from tlctwin.regress.records import Problem, Record
from tlctwin.regress.summary import Summary
from tlctwin.report.json import write_json
from tlctwin.tb.core.diagnosis import Diagnosis
from tlctwin.tb.core.fault_report import Report


def documents(folder):
    failed = result(findings=[TH3])
    write_json(folder / "result.json", failed)
    reports.write_json(folder / "regress.json", regression(folder))
    (folder / "lux.csv").write_text("1\n" * 16)
    run("plan", "--measured", folder / "lux.csv", "--json", folder / "plan.json")
    Image.new("L", (4, 4)).save(picture := folder / "dark.png")
    near, far = os.openpty()
    run("send", "--port", os.ttyname(far), "--frames", picture, "--protocol=adalight", "--json", folder / "send.json")
    os.close(near)
    os.close(far)
    found = {file.stem: json.loads(file.read_text(encoding="utf-8")) for file in folder.glob("*.json")}

    project = Project.of(Rig.load(board={"name": "icestick"}))
    build = as_json(BuildOutcome(project, verification=Verification(failed, "netlist", ())))
    diagnosis = Diagnosis(0, 1, frozenset([Report(FaultCode.OPEN)]), (Fault("open", channel=0),))
    return found | {
        "plan.calibration": found["plan"]["calibration"],
        "regress.job": found["regress"]["jobs"][0],
        "regress.point": found["regress"]["coverage"]["tlc5941"][0],
        "regress.code": found["regress"]["code_coverage"]["line"],
        "build": build,
        "build.verification": build["verification"],
        "diagnostics": diagnosis.as_json(project.circuit),
    }


def regression(folder):
    record = Record(name="seed 0", seed=0, problems=(Problem("th3", "", ("icarus",)),), coverage={"tlc5941": {}})
    return Summary("our core", ("icarus",), [record], folder, 0, 0, True, {"line a": True}, ["tlctwin"])


def run(*words):
    assert CliRunner().invoke(main, list(map(str, words))).exit_code == 0
