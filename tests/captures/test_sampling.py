import pytest

from tlctwin.models.errors import InputError

from .reading import Read, saved


def vcd(times, comment=""):
    """`a` and `b` change by turns, at these nanoseconds."""
    changes = "".join(f"#{time}\n{1 - n // 2 % 2}{'ab'[n % 2]}\n" for n, time in enumerate(times))
    header = "$timescale 1 ns $end $var wire 1 a a $end $var wire 1 b b $end $enddefinitions $end"
    return f"$comment {comment} $end {header}\n#0\n0a\n0b\n{changes}"


def csv(times, comment=""):
    rows = "".join(f"{time},{1 - n // 2 % 2},{(n + 1) // 2 % 2}\n" for n, time in enumerate(times))
    return f"; {comment}\nTime [ns],a,b\n0,0,0\n{rows}"


@pytest.mark.parametrize("block", [1, 4096])
@pytest.mark.parametrize("write", [vcd, csv])
@pytest.mark.parametrize(
    ("rate", "times", "gap"),
    [(1e6, [1000, 1300], 300), (20e6, [100, 200, 1199], 999), (24e6, [125, 250, 270], 20), (1e3, [5, 10], 5)],
)
def test_edges_that_the_rate_cannot_give_are_refused(tmp_path, write, rate, times, gap, block):
    with pytest.raises(InputError, match=rf"at (#|'){times[-1]}\W+an edge comes {gap} ns after.*--sample-rate"):
        Read(saved(tmp_path, write(times)), rate, block)


@pytest.mark.parametrize("write", [vcd, csv])
@pytest.mark.parametrize(
    ("rate", "times"),
    [
        (20e6, [100, 100, 150, 1150]),
        (500e6, [100, 200, 1200]),
        (20e6, [13, 63, 1063]),  # the file begins between two samples
        (24e6, [42, 83, 125, 1042]),
        (16e6, [62, 188, 250, 313]),
        (33.33e6, [30, 60, 300_060]),
    ],
)
def test_edges_that_it_can_give_are_read(tmp_path, write, rate, times):
    wires = Read(saved(tmp_path, write(times)), rate).wires
    assert sorted(time for edges in wires.values() for time, _ in edges[1:]) == [1000 * time for time in times]


@pytest.mark.parametrize(
    "content",
    [vcd([1000, 1300], "Acquisition with 2/8 channels at 1 MHz"), csv([1000, 1300], "Sample rate: 1 MHz")],
    ids=["vcd", "csv"],
)
def test_the_file_may_contradict_its_own_rate_and_be_corrected(tmp_path, content):
    with pytest.raises(InputError, match="sample rate of 1 MHz"):
        Read(saved(tmp_path, content))
    read = Read(saved(tmp_path, content), rate=10e6)
    assert read.wires["b"] == [(0, 0), (1_300_000, 1)]
    assert "1 MHz, which --sample-rate overrides" in read.recording.notes[0]


def test_only_a_simulation_has_pulses_of_no_width(tmp_path):
    assert Read(saved(tmp_path, vcd([5, 5, 5]))).wires["a"] == [(0, 0)]
    with pytest.raises(InputError, match="at #5: a pin both rises and falls"):
        Read(saved(tmp_path, vcd([5, 5, 5], "Saleae Logic")))
