"""The scenarios that grade the mutants, on the unmutated core."""

import pytest

from mutants.checks import violations
from mutants.recorder import PortRecorder
from mutants.scenarios import RIGS, scenarios


@pytest.mark.parametrize("rig", RIGS)
@pytest.mark.full
def test_the_core_keeps_every_rule_and_promise(rig):
    recorder = PortRecorder(RIGS[rig])
    found = {name: list(violations(recorder.run(scenario))) for name, scenario in scenarios(RIGS[rig]).items()}
    assert found == {name: [] for name in found}
