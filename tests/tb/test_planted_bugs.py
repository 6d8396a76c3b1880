"""Classic slips, planted in the core's own waveforms. Each must be caught by its rule."""

from dataclasses import replace

import pytest

from tlctwin.hdl.protocols.tlc5941 import Tlc5941Protocol
from tlctwin.hdl.settings import CoreSettings
from tlctwin.hdl.waveform import Control, Phase, Source, under
from tlctwin.models.parts import TLC5941
from tlctwin.tb.core.harness import simulate
from tlctwin.tb.core.wrapper import design_verilog

from .scenarios import complaints, noise, scenario_for

SETTINGS = CoreSettings(part=TLC5941, chips=2, depth=5)


def result_of(verilog):
    return simulate(scenario_for(SETTINGS, *(noise(seed, 32, 5) for seed in range(3)), verilog=verilog)).result


def planted(routine, change):
    """The core, with one routine of its protocol changed."""
    original = getattr(Tlc5941Protocol, routine)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Tlc5941Protocol, routine, lambda protocol: change(list(original(protocol))))
        return result_of(design_verilog(SETTINGS))


def test_the_sound_core_passes():
    assert complaints(planted("refresh", list)) == set()


def test_a_bit_short():
    def without_the_last_bit(item):
        if isinstance(item, Phase) and item.burst and item.burst.source == Source.LEVELS:
            return replace(item, burst=replace(item.burst, lsb=1))
        return item

    assert "short-frame" in complaints(planted("refresh", lambda items: list(map(without_the_last_bit, items))))


def test_reversed_order():
    result = result_of(design_verilog(replace(SETTINGS, led_order=tuple(reversed(range(32))))))
    assert complaints(result) == {"frame-mismatch"}
    assert "revers" in result.findings[0].what


def test_mode_moved_with_xlat():
    def dropping_mode_with_xlat(phases):
        end = 1 + max(n for n, phase in enumerate(phases) if Control.LATCH in phase.control)
        return phases[:end] + [replace(phase, control=phase.control & ~Control.MODE) for phase in phases[end:]]

    result = planted("trim", dropping_mode_with_xlat)
    assert [finding.measured for finding in result.findings if finding.rule == "th3"] == [0]
    assert not result.passed


def test_no_blank():
    result = planted("refresh", lambda items: under(Control.LIT, items))
    assert {"latch-while-lit", "frame-mismatch"} <= complaints(result)
