import pytest

from tlctwin.models.errors import InputError
from tlctwin.support.text import decoded, delimiter_of, read_text, split_cells

UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
WESTERN = ["t = 2 µs\n25 °C\n", '[board]\nambient = "25°C"\n', "# “x” – €\nformat = 1\n", "1\n" * 16, "BM wall\n1\n"]
WESTERN += ["x,y,channel\n0,0,0\n1,0,1\n", "823\t588.5\t869\n", "# ---------\n"]
WIDER = ['[chain]\nr_ref = "2kΩ"\n', "# 日本語のコメント\nformat = 1\n"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("encoding", "texts"), [*((it, WESTERN + WIDER) for it in UNICODE), ("cp1252", WESTERN)])
def test_short_text_as_people_save_it(tmp_path, encoding, texts, line_end):
    for text in texts:
        (tmp_path / "a").write_bytes(text.replace("\n", line_end).encode(encoding))
        assert read_text(tmp_path / "a") == text


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("text", ["µ", "°C", "clk_µ", "25°C\n\x1a", "a = 1\n" * 50_000 + "µs"], ids=len)
def test_one_letter_beyond_ascii_is_enough(encoding, text):
    assert decoded(text.encode(encoding)) == text


def test_binary_is_no_text(tmp_path):
    (tmp_path / "a").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\r")
    with pytest.raises(InputError, match="not a text file"):
        read_text(tmp_path / "a")


@pytest.mark.parametrize(
    ("line", "cells"),
    [
        ("0,1,0", ["0", "1", "0"]),
        ("x, y, note (a;b),,", ["x", "y", "note (a;b)"]),
        ("x;\ty;\tchannel", ["x", "y", "channel"]),
        ("1,000,5;1", ["1,000,5", "1"]),
        ("1,E-06\t0", ["1,E-06", "0"]),
        ('"a, b, c"|d', ["a, b, c", "d"]),
    ],
)
def test_a_line_is_split_at_its_own_delimiter(line, cells):
    assert split_cells(line, delimiter_of(line)) == cells
