import pytest

from tlctwin.models.errors import InputError

from .reading import Read, saved

MARKERS = "$var reg 1 t _TRIGGER $end\n$var reg 1 w _WINDOW $end\n$var reg 1 g _GAP $end\n"
ILA = f"""$version Vivado v2023.1 (64-bit) $end
$timescale 1ps $end
$scope module dut $end
$var reg 1 a top/sclk $end
{MARKERS}$upscope $end
$enddefinitions $end
#0 0a 0t 1w 0g
#1 1a 1t
#2 0t
#120000 0a
"""


@pytest.mark.parametrize("content", [ILA, ILA.replace("$var reg 1 g _GAP $end", "").replace(" 0g", "")])
@pytest.mark.parametrize(("rate", "rise", "fall"), [(10e6, 100_000, 12 * 10**9), (24e6, 41_667, 5 * 10**9)])
def test_a_tick_is_a_sample(tmp_path, content, rate, rise, fall):
    read = Read(saved(tmp_path, content), rate)
    assert read.wires["dut.top/sclk"] == [(0, 0), (rise, 1), (fall, 0)]
    assert (read.recording.sampled, read.recording.rate) == (True, rate)


def test_the_rate_is_asked_for(tmp_path):
    with pytest.raises(InputError, match=r"Vivado's ILA.*--sample-rate"):
        Read(saved(tmp_path, ILA))


def test_a_dump_of_vivados_simulator_keeps_its_timescale(tmp_path):
    read = Read(saved(tmp_path, ILA.replace(MARKERS, MARKERS.replace("_", "ila_"))))
    assert (read.wires["dut.top/sclk"], read.recording.sampled) == ([(0, 0), (1, 1), (120_000, 0)], False)


@pytest.mark.parametrize(
    "content",
    [ILA + "0w\n", ILA + "1g\n", "Sample in Buffer,Sample in Window,TRIGGER,a\n0,0,1,0\n1,1,0,1\n2,0,1,0\n"],
    ids=["windows", "gap", "csv"],
)
def test_a_capture_in_pieces_is_refused(tmp_path, content):
    with pytest.raises(InputError, match="Capture one window"):
        Read(saved(tmp_path, content), rate=10e6)
