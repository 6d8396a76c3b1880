"""The scenarios that grade the mutants, on the sound core."""

import pytest

from mutants.bench import Bench
from mutants.judge import complaints
from mutants.suite import RIGS, scenarios


@pytest.mark.parametrize("rig", RIGS)
def test_the_core_keeps_every_rule_and_promise(rig):
    bench = Bench(RIGS[rig])
    found = {name: list(complaints(bench.run(scenario))) for name, scenario in scenarios(RIGS[rig]).items()}
    assert found == {name: [] for name in found}
