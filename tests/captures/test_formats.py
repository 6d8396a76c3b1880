"""Knowing a file, the limits, and fuzzing of every parser."""

import gzip

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tlctwin.captures import formats, text, vcd
from tlctwin.models.errors import InputError

from . import test_sigrok, test_table, test_vcd
from .reading import Read, saved, session

fuzzing = settings(derandomize=True, database=None, deadline=None, max_examples=250)


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a waveform"),
        (b"module top; endmodule\n", "not a waveform"),
        (b"PK\3\4 and no more", "damaged or cut-off zip"),
        (b"PK\5\6" + bytes(18), "no sigrok session"),
        (gzip.compress(test_vcd.PLAIN.encode())[:-8] + bytes(8), "damaged gzip"),
    ],
)
def test_refusals(tmp_path, content, says):
    with pytest.raises(InputError, match=says):
        Read(saved(tmp_path, content))


def test_a_folder_and_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="not a regular file"):
        Read(tmp_path)
    with pytest.raises(InputError, match="No such file"):
        Read(tmp_path / "absent")


@pytest.mark.parametrize(
    ("module", "limit", "content", "says"),
    [
        (formats, "MAX_FILE", test_vcd.PLAIN, "is larger than"),
        (text, "MAX_LINE", "x" * 1000, "has a line of more than"),
        (text, "MAX_UNPACKED", gzip.compress(test_vcd.PLAIN.encode()), "unpack it first"),
        (text, "_ANY_RATIO_UP_TO", gzip.compress(b"\n" * 100_000), "unpack it first"),
        (vcd, "MAX_SIGNALS", "$var wire 1 ! a $end\n" * 200, "declares more than"),
        (vcd, "MAX_NAME", f"$var wire 1 ! {'a' * 101} $end\n", "a name of more than"),
        (vcd, "MAX_DEPTH", "$scope module a $end\n" * 101, "nests scopes"),
        (vcd, "MAX_HEADER", "$comment nothing $end\n" * 200, "declares more than"),
    ],
    ids=lambda value: value if str(value).isupper() else "",
)
def test_limits(tmp_path, monkeypatch, module, limit, content, says):
    monkeypatch.setattr(module, limit, 100)
    with pytest.raises(InputError, match=says):
        Read(saved(tmp_path, content), block=500)


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


@st.composite
def damaged(draw, originals):
    data = bytearray(as_bytes(draw(st.sampled_from(list(originals)))))
    words = [
        b"\n",
        b"\r",
        b" ",
        b",",
        b";",
        b'"',
        b"#",
        b"$end",
        b"$comment ",
        b"b",
        b"-",
        b"e99",
        b"9" * 20,
        b"[9:0]",
        b"nan",
    ]
    for _ in range(draw(st.integers(1, 3))):
        at = len(data) - draw(st.integers(0, len(data)))
        data[at : at + draw(st.sampled_from([0, 1, 5, 1000]))] = draw(st.sampled_from(words) | st.binary(max_size=3))
    return bytes(data)


def outcome(path, block):
    try:
        read = Read(path, block=block)
    except InputError:
        return "refused"
    return read.wires, read.end, read.cut_off


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "files",
    [damaged(test_vcd.SAVED_AS.values()), damaged(test_table.EXPORTS.values()), st.binary(max_size=60)],
    ids=["vcd", "csv", "noise"],
)
@fuzzing
@given(data=st.data(), block=st.integers(1, 100))
def test_any_bytes_are_read_or_refused_whatever_the_block_size(tmp_path_factory, files, data, block):
    path = saved(tmp_path_factory.getbasetemp(), data.draw(files))
    assert outcome(path, block) == outcome(path, 1 << 16)


@fuzzing
@given(damaged([test_sigrok.METADATA]), st.binary(max_size=20), st.data())
def test_any_session_is_read_or_refused(tmp_path_factory, metadata, samples, data):
    folder = tmp_path_factory.getbasetemp()
    path = session(folder, metadata, {"logic-1-1": samples})
    assert outcome(path, 1) == outcome(path, 1 << 16)
    path = saved(folder, data.draw(damaged([path.read_bytes()])))
    assert outcome(path, 1) == outcome(path, 1 << 16)


def test_a_sample_rate_beyond_a_picosecond_is_refused(tmp_path):
    with pytest.raises(InputError, match="at most 1000 GHz"):
        formats.open_recording(saved(tmp_path, test_vcd.PLAIN), 1e30)
