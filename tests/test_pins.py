import pytest

from tlctwin.models.errors import InputError
from tlctwin.models.parts import TLC5926, TLC5941
from tlctwin.pins import Signal, bind

BUS = "sdi clk le oe"


def signals(names):
    """`a=b` is a further name of net b."""
    parts = (name.partition("=") for name in names.split())
    return [Signal.declared(name, None, net or name) for name, _, net in parts]


def bound(names, part=TLC5926, specs=None, **options):
    binding = bind(signals(names), part, specs, **options)
    return " ".join(",".join(map(str, wires)) for wires in binding.pins.values())


@pytest.mark.parametrize(
    ("part", "pins", "others"),
    [
        (TLC5941, "led_sin led_sclk led_xlat VPRG blank_o led_gsclk", "clk rst blank_count"),
        (TLC5941, "o_mosi o_sck o_latch o_mode oe_n o_gs_clk", "i_clk data[7:0]"),
        (TLC5941, "tlcSin tlcSclk tlcXlat tlcMode tlcBlank tlcGsClk", "mode flash_sck flash_mosi"),
        (TLC5941, "sin sclk xlat mode blank gsclk", "sclk_reg blank_n clk"),
        (TLC5926, "SER CLK LATCH #OE", "sys_clk"),
        (TLC5926, "sdi sclk le nOE", "clk"),
        (TLC5926, "SD SCLK LE OEb", "SDATA_VALID"),
        (TLC5926, "sdi clk le OE#", "sys_clk idle sample"),
        (TLC5926, "tb.led_data tb.led_clk tb.led_le tb.led_oe_n", "tb.clk tb.data"),
        (TLC5926, "tb.sdi tb.clk tb.le tb.oe", "tb.dut.sdi tb.dut.clk tb.dut.le tb.dut.oe"),
        (TLC5926, "a.sdi a.clk a.le a.oe", "b.sdi=a.sdi b.clk=a.clk b.le=a.le b.oe=a.oe"),
        (TLC5926, "top/u/sdi top/u/clk top/u/le top/u/oe", "top/clk"),
    ],
)
def test_pins_are_found_by_name(part, pins, others):
    assert bound(f"{pins} {others}", part) == pins


def test_it_says_what_it_chose():
    assert bind(signals(BUS), TLC5926, {"le": "high"}).chosen == {"SDI": "sdi", "CLK": "clk", "OE": "oe"}


@pytest.mark.parametrize(
    ("spec", "wires", "bits"),
    [
        ("down", "tb.down[1],tb.down[2],tb.down[3]", [0, 1, 2]),
        ("tb.up", "tb.up[0],tb.up[1]", [1, 0]),
        ("DOWN[3]", "tb.down[3]", [2]),
        ("down[3:2]", "tb.down[2],tb.down[3]", [1, 2]),
        ("not:up(0), le,high", "not:tb.up[0],le,high", [1, 0, 0]),
        ("split", "split[4],split[5]", [0, 0]),
    ],
)
def test_values_of_pin(spec, wires, bits):
    binding = bind(signals(BUS + " tb.down[3:1] tb.up[0:1] split[5] split[4]"), TLC5926, {"SDI": spec})
    assert ",".join(map(str, binding.pins["SDI"])) == wires
    assert ([wire.bit for wire in binding.pins["SDI"]], binding.chains) == (bits, len(bits))


def test_one_signal_serves_two_pins():
    specs = {"BLANK": "XLAT", "MODE": "low"}
    assert bound("SIN SCLK XLAT GSCLK", TLC5941, specs) == "SIN SCLK XLAT low XLAT GSCLK"


def test_a_tied_data_pin_serves_every_chain():
    assert bound(BUS, specs={"SDI": "low"}, chains=2) == "low,low clk le oe"


def test_a_prefix_picks_one_of_two_buses():
    both = "a_sdi a_clk a_le a_oe b_sdi b_clk b_le b_oe"
    assert bound(both, prefix="b_") == "b_sdi b_clk b_le b_oe"


def test_directions_tell_the_controllers_names_from_the_chips():
    outputs = [Signal(name, output=True) for name in ("sdo", "led_clk", "le", "oe")]
    inputs = [Signal(name, output=False) for name in ("sdi", "clk")]
    chosen = bind(outputs + inputs, TLC5926, feedback=True).chosen
    assert chosen == {"SDI": "sdo", "CLK": "led_clk", "LE": "le", "OE": "oe", "SDO": "sdi"}


def test_optional_pins():
    names = BUS + " sdo row[1:0] SYNC"
    assert bound(names, specs={"SDO": "absent"}) == BUS
    assert bound(BUS, feedback=True) == BUS
    assert bound(names, feedback=True, row_pins=2) == BUS + " row[0],row[1] sdo"
    assert bound(names, specs={"SYNC": "SYNC"}) == BUS + " SYNC"
    assert bound(BUS + " tlctwin.SYNC") == BUS + " tlctwin.SYNC"


@pytest.mark.parametrize(
    ("names", "options", "says"),
    [
        ("p q", {}, "No signal is named like SDI, CLK, LE, OE. .*--pin SDI=SIGNAL.* p, q"),
        ("sdi clk le_n oe", {}, r"named like LE.*other signals are le_n\."),
        ("a.sdi b.sdi clk le oe", {}, "SDI could be a.sdi, b.sdi. Choose with --pin SDI=a.sdi"),
        ("led_l_sdi led_r_sdi led_sck led_le led_oe", {}, "SDI could be led_l_sdi, led_r_sdi"),
        ("sdi_r sdi_g clk le oe", {}, "SDI could be sdi_r, sdi_g.*parallel chains as in --pin SDI=sdi_r,sdi_g"),
        (BUS + " led_clk", {}, "CLK could be clk, led_clk"),
        (BUS + " a.x b.x", {"specs": {"LE": "x"}}, "--pin LE=x: 'x' could be a.x, b.x"),
        (BUS, {"specs": {"CLK": "clck"}}, "no signal 'clck'. Did you mean 'clk'"),
        (BUS, {"specs": {"SCLK": "clk"}}, "no pin 'SCLK'. Did you mean 'CLK'"),
        (BUS + " v[3:1]", {"specs": {"LE": "v[0]"}}, "only the bits 1 to 3"),
        (BUS + " v[3:1]", {"specs": {"LE": "v"}}, r"LE needs one wire.*--pin LE=v\[1\]"),
        (BUS + " v[999999:0]", {"specs": {"SDI": "v"}}, "wider than the limit"),
        (BUS, {"chains": 2}, "SDI needs one wire a chain, 2 in all"),
        (BUS, {"row_pins": 2}, "named like ROW"),
        (BUS, {"specs": {"ROW": "le"}}, "needs a scanned display"),
    ],
)
def test_refusals(names, options, says):
    with pytest.raises(InputError, match=says):
        bound(names, **options)
