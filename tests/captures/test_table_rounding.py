import pytest

from tlctwin.models.errors import InputError

from .reading import Read, saved

RATE = "; Sample rate: 20 MHz\n"
PERIOD = 50_000


def clock(samples, form, header=""):
    """A row at each of these samples of 20 MHz, in which `a` changes."""
    rows = (f"{sample / 20e6:{form}},{n % 2},0\n" for n, sample in enumerate(samples))
    return header + "Time [s],a,b\n" + "".join(rows)


def bursts(start, step):
    return [*range(0, 400, 7), *range(start, start + 40 * step, step)]


@pytest.mark.parametrize("block", [1, 4096])
@pytest.mark.parametrize(
    "rows",
    [
        "0,0,0\n5,1,1\n9,0,1\n9,0,1\n",
        "0,0,0\n0,0,0\n5,1,1\n5,1,1\n5,1,1\n9,0,1\n",
        "0,0,0\n5,1,0\n5,1,1\n9,0,1\n",
        "0,X,X\n0,0,X\n0,0,0\n5,1,1\n9,0,1\n",
    ],
    ids=["last row", "same levels", "a row a channel", "first levels"],
)
def test_rows_may_share_a_time(tmp_path, rows, block):
    wires = Read(saved(tmp_path, "Time [ns],a,b\n" + rows), block=block).wires
    assert wires == {"a": [(0, 0), (5000, 1), (9000, 0)], "b": [(0, 0), (5000, 1)]}


def test_the_bits_of_a_bus_may_change_in_a_row_each(tmp_path):
    wires = Read(saved(tmp_path, "Time [ns],Data[Hex]\n0,0\n5,1\n5,3\n")).wires
    assert wires["Data[0]"] == wires["Data[1]"] == [(0, 0), (5000, 1)]


@pytest.mark.parametrize("block", [1, 4096])
@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("Time [s]", "0.000 0.001 0.001"),
        ("Time [s]", "0 1e-3 1e-3"),
        ("Time [s]", "2026-01-01T10:00:00.000 2026-01-01T10:00:00.001 2026-01-01T10:00:00.001"),
        ("Sample", "0 1.05E+03 1.05E+03"),
    ],
)
def test_a_pulse_that_rounding_would_lose_is_refused(tmp_path, name, times, block):
    times = times.split()
    content = f"{name},a\n" + "".join(f"{time},{n % 2}\n" for n, time in enumerate(times))
    with pytest.raises(InputError, match=r"line 3: at '(.*)', a pin both rises and falls.*more digits") as error:
        Read(saved(tmp_path, content), rate=1e3 if name == "Sample" else None, block=block)
    assert times[1] in str(error.value)


@pytest.mark.parametrize("header", ["", RATE])
@pytest.mark.parametrize(
    ("form", "start", "step", "rounded_to"),
    [(".2E", 20_000, 300, "10 µs"), (".4g", 21_001, 33, "1000 ns"), ("g", 200_001, 7, "100 ns")],
)
def test_times_that_lose_digits_as_they_grow_are_refused(tmp_path, header, form, start, step, rounded_to):
    samples = [0, *range(201, 400, 6), *range(start, start + 40 * step, step)]
    with pytest.raises(InputError, match=rf"line \d+: the time '.*' is rounded to ({rounded_to}|100 ns),.*more digits"):
        Read(saved(tmp_path, clock(samples, form, header)))


def test_decimals_that_are_coarser_than_the_rate_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"line 6: the time '0.000010' is rounded to 1000 ns.*rate of 20 MHz"):
        Read(saved(tmp_path, clock([0, 41, 82, 201], ".6f", RATE)))


def test_without_a_rate_they_set_the_resolution(tmp_path):
    assert Read(saved(tmp_path, clock([0, 41, 62, 201], ".6f"))).recording.rate == 1e6


@pytest.mark.parametrize("rate", [None, 20e6, 100e6])
@pytest.mark.parametrize(
    ("form", "samples"),
    [
        (".9f", bursts(200_001, 7)),
        (".6E", bursts(200_001, 7)),
        ("", bursts(200_001, 7)),
        ("g", bursts(2001, 7)),
        ("g", [0, 55, 60, 1405, 20_000, 20_040]),  # round times need few digits
        ("g", [0, 1, 2, 20_000_000]),  # the end of the capture is far from any edge
    ],
)
def test_times_with_enough_digits_are_read(tmp_path, form, samples, rate):
    read = Read(saved(tmp_path, clock(samples, form)), rate, block=500)
    assert [time for time, _ in read.wires["a"]] == [sample * PERIOD for sample in samples]


@pytest.mark.parametrize("block", [200, 1 << 16])
@pytest.mark.parametrize(("form", "first"), [(".2E", 0), (".6f", -300), ("g", 400_000), (".3g", 19_900)])
def test_a_row_a_sample_needs_no_digits(tmp_path, form, first, block):
    read = Read(saved(tmp_path, clock(range(first, first + 700), form, RATE)), block=block)
    assert (read.wires["a"], read.end) == ([(n * PERIOD, n % 2) for n in range(700)], 700 * PERIOD)
    assert "a row a sample" in read.recording.notes[0]


@pytest.mark.parametrize("samples", [[*range(300), *range(320, 700)], range(0, 700, 2), range(20_000, 20_009)])
def test_rows_that_may_leave_samples_out_are_not_counted(tmp_path, samples):
    with pytest.raises(InputError, match="rounded"):
        Read(saved(tmp_path, clock(samples, ".6f", RATE)))
