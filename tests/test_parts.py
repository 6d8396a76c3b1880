"""Each layer has one table of families, and every part reaches every job."""

import re
from pathlib import Path
from typing import get_args

import pytest

from tlctwin.hdl.protocols import PROTOCOLS
from tlctwin.models.parts import PARTS, Family
from tlctwin.models.rules.intervals import INTERVALS
from tlctwin.models.twin import CHIPS
from tlctwin.proof.monitor import MONITORED
from tlctwin.tb.regression.figures import FIGURES
from tlctwin.tb.sequences import SEQUENCES

from .models import naive

ROOT = Path(__file__).parents[1]
TABLES = {"INTERVALS": INTERVALS, "CHIPS": CHIPS, "PROTOCOLS": PROTOCOLS, "SEQUENCES": SEQUENCES, "FIGURES": FIGURES}
TABLES["MONITORED"] = MONITORED


@pytest.mark.parametrize("table", TABLES)
def test_every_family_is_in_every_table(table):
    assert set(TABLES[table]) == set(get_args(Family)) == {part.family for part in PARTS.values()}


def test_every_family_has_a_naive_model():
    assert set(naive.CHAINS) >= set(get_args(Family))


@pytest.mark.parametrize("page", ["README.md", "docs/rig.md"])
def test_the_manual_names_every_part(page):
    text = (ROOT / page).read_text(encoding="utf-8").lower()
    assert [name for name in PARTS if name not in text] == []


def test_the_guide_to_extending_names_real_files_and_every_table():
    guide = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
    assert [path for path in re.findall(r"`(\w+/[\w./]*)`", guide) if not (ROOT / path).exists()] == []
    assert [table for table in TABLES if f"`{table}`" not in guide] == []
