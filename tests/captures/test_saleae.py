"""Saleae's binary export, and the session files that only their own programs can read."""

import struct
import zipfile

import pytest

from tlctwin import InputError
from tlctwin.captures import saleae

from .reading import Read, saved

NS = 1000
CLOCK = [-0.96e-6 + n * 40e-9 for n in range(9)]


def channel(version, level, times, chunks=1, rate=25e6):
    head = struct.pack("<QId", chunks, level, rate) if version else struct.pack("<I", level)
    return (
        b"<SALEAE>"
        + struct.pack("<ii", version, 0)
        + head
        + struct.pack(f"<ddQ{len(times)}d", -1e-6, 0, len(times), *times)
    )


def export(folder, clock, version=0):
    saved(folder, clock, "digital_0.bin")
    saved(folder, channel(version, 1, [-0.8e-6]), "digital_10.bin")
    saved(folder, channel(version, 0, []), "digital_2.bin")
    return folder


@pytest.mark.parametrize("stretch", [2, 1000])
@pytest.mark.parametrize("version", [0, 1])
def test_both_versions(version, stretch, tmp_path, monkeypatch):
    monkeypatch.setattr(saleae, "_STRETCH", stretch)
    export(tmp_path, channel(version, 0, CLOCK), version)
    for read in Read(tmp_path), Read(tmp_path / "digital_2.bin"):
        assert read.wires == {
            "digital_0": [(40 * NS * n, n % 2) for n in range(10)],
            "digital_2": [(0, 0)],
            "digital_10": [(0, 1), (200 * NS, 0)],
        }
        assert (read.recording.rate, read.end, read.cut_off) == (25e6, 1000 * NS, None)


@pytest.mark.parametrize(
    ("content", "end", "words"),
    [(channel(1, 0, CLOCK)[:-12], 280, "cut off"), (channel(1, 0, CLOCK, 2), 1000, "a gap")],
)
def test_it_is_judged_as_far_as_it_is_whole(content, end, words, tmp_path):
    read = Read(export(tmp_path, content, 1))
    assert read.end == end * NS and words in read.cut_off


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not a digital channel"),
        (channel(0, 0, [])[:30], "not a digital channel"),
        (channel(2, 0, []), "of version 2"),
        (channel(0, 0, CLOCK[::-1]), "out of order"),
        (channel(0, 0, [float("nan")]), "out of order"),
        (channel(1, 0, CLOCK, rate=-1), "damaged"),
        (channel(1, 0, CLOCK, rate=10e6), "the samples are 100 ns apart"),
    ],
)
def test_a_bad_file_is_named(content, words, tmp_path):
    with pytest.raises(InputError, match=words):
        Read(export(tmp_path, content))


@pytest.mark.parametrize(
    ("name", "members", "words"),
    [
        ("board.sal", ["meta.json", "digital-0.bin"], "Export Raw Data"),
        ("renamed.zip", ["digital-0.bin", "meta.json"], "Saleae Logic 2 session"),
        ("board.dsl", ["header", "L-0/0"], "DSView"),
        ("board.logicdata", None, "Saleae Logic 1"),
        ("board.WFM", None, "as CSV"),
        ("sim.wlf", None, "wlf2vcd"),
    ],
)
def test_a_closed_session_is_told_how_to_export(name, members, words, tmp_path):
    path = saved(tmp_path, bytes(range(256)), name)
    if members:
        with zipfile.ZipFile(path, "w") as archive:
            for member in members:
                archive.writestr(member, "{}")
    with pytest.raises(InputError, match=words):
        Read(path)
