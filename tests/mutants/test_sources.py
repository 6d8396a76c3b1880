"""A mutant of Python source is caught only by a test that fails."""

import subprocess
import sys
from pathlib import Path

import pytest

from mutants.sources import draw, edits

SOURCE = """\
import os
HALF = 2 // 1
def checked(x):
    return x + HALF
def ignored(x):
    return x < HALF
def hangs():
    while False: pass
def dies():
    if False: os._exit(HALF)
"""
TESTS = """\
from toy.sums import *
def test_sum(): assert checked(3) == 5
def test_nothing(): hangs(), dies()
"""
CAMPAIGN = f"""\
import sys; sys.path.append({str(Path(__file__).parents[2])!r})
from mutants import forks, sources
forks._SPARE_SECONDS = 2
chosen = [edit for edit in sources.edits("toy") if "AddNot" not in edit.operator]
for verdict in forks.try_mutations([edit.mutation() for edit in chosen], ["test_toy.py"]):
    print(verdict.mutation.partition("->  ")[2], verdict.status, verdict.evidence, sep=";")
"""


def campaign(folder, tests):
    (folder / "toy").mkdir()
    (folder / "toy" / "sums.py").write_text(SOURCE)
    (folder / "test_toy.py").write_text(tests)
    return subprocess.run([sys.executable, "-c", CAMPAIGN], cwd=folder, capture_output=True, text=True)


def test_each_status(tmp_path):
    assert set(campaign(tmp_path, TESTS).stdout.splitlines()) >= {
        "return x - HALF;caught;test_toy.py::test_sum",
        "HALF = 3 // 1;caught;test_toy.py::test_sum",
        "HALF = 2 // 0;unimportable;",
        "return x <= HALF;survived;",
        "while True: pass;timed out;",
        "if True: os._exit(HALF);crashed;",
    }
    assert (tmp_path / "toy" / "sums.py").read_text() == SOURCE


@pytest.mark.parametrize("tests", [TESTS.replace("== 5", "== 6"), ""], ids=["failing", "none"])
def test_no_mutant_counts_unless_the_tests_pass_without_one(tmp_path, tests):
    run = campaign(tmp_path, tests)
    assert run.stdout == ""
    assert "The tests do not pass with no mutation" in run.stderr


def test_a_seed_draws_the_same_mutants_when_other_files_change():
    population = edits("tlctwin.hdl.pixels")
    sample = draw(population, 30, seed=1)
    assert len(sample) == 30
    assert sample != draw(population, 30, seed=2)
    others = [edit for edit in population if edit.module != sample[0].module]
    assert set(draw(others, 30, seed=1)) >= set(sample) & set(others)
