"""The largest displays, as exported Verilog."""

import pytest

from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.parts import TLC5924, TLC5927, TLC5941
from tlctwin.tb.core.harness import simulate
from tlctwin.tb.core.scenario import Scenario, Send

from .board import circuit_for, complaints, random_frames


@pytest.mark.parametrize(
    "options",
    [
        pytest.param({"part": TLC5927, "chains": 32, "chips": 24, "depth": 3}, id="32 chains"),
        pytest.param({"part": TLC5924, "chips": 2, "rows": 32, "depth": 2}, id="32 rows"),
        pytest.param({"part": TLC5941, "chains": 32, "chips": 24}, id="32 chains, 12 bits", marks=pytest.mark.full),
        pytest.param({"part": TLC5927, "chips": 2, "depth": 12}, id="12 planes", marks=pytest.mark.full),
    ],
)
@pytest.mark.full
def test_shows_every_led(options):
    settings = CoreSettings(**options)
    steps = [Send(frame) for frame in random_frames(settings, 2)]
    result = simulate(Scenario(circuit=circuit_for(settings), settings=settings, steps=steps)).result
    assert complaints(result) == []
    assert result.frames_matched == 2
