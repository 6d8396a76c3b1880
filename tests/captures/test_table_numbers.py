import pytest

from tlctwin.models.errors import InputError

from .reading import Read, saved

NS, US = 1000, 1_000_000


def read(folder, name, delimiter, cells, rate=None, encoding="utf-8"):
    """Returns the time of each row after the first, and the notes."""
    rows = [[name, "a"], *([cell, str(n % 2)] for n, cell in enumerate(cells))]
    text = "".join(delimiter.join(f'"{it}"' if delimiter in it else it for it in row) + "\n" for row in rows)
    got = Read(saved(folder, text.encode(encoding)), rate)
    return [time for time, _ in got.wires["a"][1:]], " ".join(got.recording.notes)


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("marks", [",.", ".,", "'.", "\u2019.", " ,", "\xa0,", "\u202f,", "\u2009."])
@pytest.mark.parametrize(
    ("cells", "times"),
    [("1T000D0 3T500D5", [2_500_500]), ("500 1T000 1T000T500", [500 * NS, 1000 * US])],
)
def test_separators_that_can_be_nothing_else(tmp_path, delimiter, marks, cells, times):
    cells = [cell.translate(str.maketrans("TD", marks)) for cell in cells.split()]
    assert read(tmp_path, "Time [ns]", delimiter, cells)[0] == times


@pytest.mark.parametrize("mark", ["\u2019", "\xa0"])
def test_separators_in_a_windows_code_page(tmp_path, mark):
    assert read(tmp_path, "Time [ns]", ";", [f"1{mark}000", f"3{mark}500"], encoding="cp1252")[0] == [2500 * NS]


@pytest.mark.parametrize(
    ("name", "delimiter", "cells", "time", "says"),
    [
        ("Time [ns]", ",", "1,000 3,500", 2500 * NS, "'1,000' is read as 1000,"),
        ("Time [ns]", ";", "1.000 3.500", 2500 * NS, "'1.000' is read as 1000,"),
        ("Time [us]", "\t", "500 3,500", 3000 * US, "'3,500' is read as 3500,"),
        ("Time [us]", ",", "1.000 3.500", 2500 * NS, "'1.000' is read as 1,"),
        ("Time [us]", ";", "1,000 3,500", 2500 * NS, "'1,000' is read as 1,"),
    ],
)
def test_the_likelier_reading_is_said(tmp_path, name, delimiter, cells, time, says):
    times, notes = read(tmp_path, name, delimiter, cells.split())
    assert (times, says in notes) == ([time], True)


@pytest.mark.parametrize("delimiter", [",", ";"])
@pytest.mark.parametrize("cells", ["0,000 2,500", "1,000 3,5", "0.000 2.500", "1000,000 1002,500"])
def test_decimals_that_can_be_nothing_else(tmp_path, delimiter, cells):
    times, notes = read(tmp_path, "Time [ns]", delimiter, cells.split())
    assert (times, "read as" in notes) == ([2500], False)


@pytest.mark.parametrize(
    ("name", "delimiter", "cells"),
    [("Time [us]", ",", "1,000 3,500"), ("Time [ns]", ";", "1,000 3,500"), ("Time [us]", ",", "1.000 2")],
)
def test_where_both_readings_are_likely_the_file_is_refused(tmp_path, name, delimiter, cells):
    with pytest.raises(InputError, match=r"line 2: '1[.,]000' may mean 1000 or 1\. .* no thousands separator"):
        read(tmp_path, name, delimiter, cells.split())


@pytest.mark.parametrize("marks", [",.", ".,"])
def test_the_first_separator_may_come_late(tmp_path, marks):
    cells = [f"{n / 4:,.2f}".translate(str.maketrans(",.", marks)) for n in range(4100)]
    assert read(tmp_path, "Time [us]", ";", cells)[0] == [250 * NS * n for n in range(1, 4100)]


def test_groups_of_two_digits(tmp_path):
    assert read(tmp_path, "Time [ns]", ",", ["99,000", "1,00,000"])[0] == [US]


def test_sample_numbers(tmp_path):
    assert read(tmp_path, "Sample", ",", ["999", "1,000", "1,002"], rate=1e6)[0] == [US, 3 * US]


@pytest.mark.parametrize("rows", ["1,000,0\n", "500,0\n1,000,1\n"])
def test_a_separator_that_splits_the_cell_is_named(tmp_path, rows):
    with pytest.raises(InputError, match="no thousands separators"):
        Read(saved(tmp_path, "Time [ns],a\n" + rows))
