"""Oscilloscopes' CSV files."""

import pytest

from tlctwin import InputError, Rig
from tlctwin.check import check

from .reading import Read, saved

NS = 1000
VOLTS = [0.02, 0.04, 1.64, 3.64, 2.5, 3.3, 0.9, 3.3, 1.32, 0.0, 0.11]  # every 10 ns; the thresholds are 0.66 and 2.64 V
EDGES = [(0, 0), (25 * NS, 1), (85 * NS, 0)]


def rows(line, volts=VOLTS):
    return "".join(line.format(n=n + 600, t=(n - 4) * 1e-8, v=v, mv=v * 1000) + "\n" for n, v in enumerate(volts))


FILES = {
    "keysight": ("1", "x-axis,1,2\nsecond,Volt,Volt\n" + rows("{t:+.6E},{v:+.3E},")),
    "siglent": (
        "CH1",
        "Record Length,11\nVertical Units,CH1:V CH2:V,,\n\nSource,CH1,CH2\nSecond,Value,Value\n"
        + rows("{t:.11f},{v},0"),
    ),
    "rigol": ("CH1", "X,CH1,Start,Increment,\nSequence,Volt,-4.0e-08,1.000000e-08\n" + rows("{n},{v:.2e},")),
    "tektronix": ("CH1", "Model,MSO44\nVertical Units,V\n\nTIME,CH1\n" + rows("{t:.4e},{v}")),
    "millivolts": ("A", "Time,A\n(s),(mV)\n\n" + rows("{t:.4e},{mv:.0f}")),
    "spreadsheet": ("1", "\ufeffx-axis;1\r\nsecond;Volt\r\n" + rows("{t:.2E};{v}").replace(".", ",")),
}


@pytest.mark.parametrize("block", [40, 1 << 20])
@pytest.mark.parametrize("maker", FILES)
def test_edges_lie_between_samples_at_the_thresholds(maker, block, tmp_path):
    name, text = FILES[maker]
    read = Read(saved(tmp_path, text), block=block)
    assert (read.wires[name], read.recording.rate, read.end) == (EDGES, pytest.approx(100e6), 100 * NS)


def test_rounded_times_are_spread_evenly(tmp_path):
    times = [0, 0, 25, 25, 50, 50, 50, 75, 75, 100, 100]
    text = "Time [ns],CH1 [V]\n" + "".join(f"{time},{volts}\n" for time, volts in zip(times, VOLTS, strict=True))
    assert Read(saved(tmp_path, text)).wires["CH1 [V]"] == EDGES


def test_a_cell_that_is_no_voltage_is_named(tmp_path):
    with pytest.raises(InputError, match="line 7: 'clipped' under '1' is not a voltage"):
        Read(saved(tmp_path, FILES["keysight"][1].replace("+2.500E+00", "clipped")))


@pytest.mark.parametrize(("vcc", "is_found"), [(4.7, False), (4.72, True)])
def test_a_signal_that_never_gets_to_vih(vcc, is_found, tmp_path):
    """VIH is 0.7 × VCC."""
    file = saved(tmp_path, "x-axis,1\nsecond,Volt\n" + rows("{t:.3e},{v}", [0, 0, 3.3, 3.3] * 9))
    rig = Rig.load(
        chain={"chip": "tlc5926"}, supply={"vcc": vcc}, pins={"CLK": "1", "SDI": "low", "LE": "low", "OE": "high"}
    )
    said = [it.what for it in check(rig, file).result.findings if (it.rule, it.severity) == ("logic-level", "error")]
    assert ["'1' rises to 3.30 V at most" in what for what in said] == [True] * is_found
