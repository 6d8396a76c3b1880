"""What an input's name is taken for."""

import pytest

from tlctwin.models.circuit import Circuit
from tlctwin.models.parts import TLC5926
from tlctwin.tb.rtl.bindings import bind_ports
from tlctwin.tb.rtl.design import Design
from tlctwin.tb.rtl.ports import DesignPorts


def hooked_up(name, width=1, **design):
    ports = DesignPorts("top")
    for pin in ("sdi", "sck", "le", "oe"):
        ports.add(("top", pin), None, "output")
    ports.add(("top", name), (width - 1, 0), "input")
    return bind_ports(Design(**design), ports, Circuit(part=TLC5926), None)


def bindings_of(name, width=1, **design):
    return hooked_up(name, width, **design)[0]


@pytest.mark.parametrize(
    ("name", "period"),
    [
        ("clk", 20_000),
        ("i_Clock", 20_000),
        ("CLK100MHZ", 10_000),
        ("clk_25", 40_000),
        ("sys_clk_12m", 83_333),
        ("clk500k", 2_000_000),
    ],
)
def test_clocks(name, period):
    assert bindings_of(name).clocks == {name: period}


def test_a_clock_without_its_unit_is_pointed_out():
    assert (
        "clk runs at only 50 Hz. If you meant more, give --clock clk=50MHz." in hooked_up("clk", clocks={"clk": 50})[1]
    )


@pytest.mark.parametrize("name", ["rst", "RESET", "i_rst", "rst_i", "sys_reset", "areset", "btn_reset", "main_rst"])
def test_active_high_resets(name):
    assert bindings_of(name).resets == {name: 1}


@pytest.mark.parametrize("name", ["rst_n", "resetn", "nRST", "n_reset", "aresetn", "rst_ni", "i_rst_n", "RSTB"])
def test_active_low_resets(name):
    assert bindings_of(name).resets == {name: 0}


@pytest.mark.parametrize("name", ["clk_en", "first", "burst", "block", "unlock", "reset_count", "clock_enable"])
def test_other_inputs_are_held_low(name):
    assert bindings_of(name).constants == {name: 0}


@pytest.mark.parametrize("text", ["254", "0254", "0xFE", "8'hfe", "'b1111_1110", "8'd254", "-2"])
def test_constants(text):
    assert bindings_of("level", 8, constants={"LEVEL": text}).constants == {"level": 254}
