import subprocess

import pytest

from tlctwin.captures import sigrok
from tlctwin.models.errors import InputError

from .reading import Read, saved, session

METADATA = "[device 1]\ncapturefile=logic-1\ntotal probes=8\nsamplerate=20 MHz\nprobe1=a\nprobe3=#b\nunitsize=1\n"
SAMPLES = bytes([4, 5, 7, 2, 0])
EDGES = {"a": [(0, 0), (50_000, 1), (150_000, 0)], "#b": [(0, 1), (150_000, 0)]}


def test_the_first_version(tmp_path):
    read = Read(session(tmp_path, METADATA.replace("=", " = "), {"logic-1": SAMPLES}))
    assert (read.wires, read.end, read.recording.rate) == (EDGES, 250_000, 20e6)


@pytest.mark.parametrize("unit", [2, 4, 5])
def test_wide_samples_in_members_that_are_cut_anywhere(tmp_path, unit):
    metadata = METADATA.replace("unitsize=1", f"unitsize={unit}").replace("probe3", f"probe{8 * unit}")
    data = b"".join((sample & 1 | sample >> 2 << 8 * unit - 1).to_bytes(unit, "little") for sample in SAMPLES)
    members = dict(sorted((f"logic-1-{n + 1}", data[n : n + 1]) for n in range(len(data))))
    assert Read(session(tmp_path, metadata, members)).wires == EDGES


def test_a_fractional_rate_does_not_drift(tmp_path):
    read = Read(session(tmp_path, METADATA.replace("20 MHz", "1.5 MHz"), {"logic-1-1": bytes(3_000_000) + b"\1"}))
    assert read.wires["a"] == [(0, 0), (2 * 10**12, 1)]


def test_repeated_names_are_told_apart(tmp_path):
    read = Read(session(tmp_path, METADATA.replace("#b", "a"), {"logic-1-1": SAMPLES}))
    assert read.wires == {"probe1.a": EDGES["a"], "probe3.a": EDGES["#b"]}


def test_a_missing_rate_is_asked_for(tmp_path):
    path = session(tmp_path, METADATA.replace("samplerate=20 MHz\n", ""), {"logic-1-1": SAMPLES})
    with pytest.raises(InputError, match="--sample-rate"):
        Read(path)
    assert Read(path, rate=20e6).wires == EDGES


def test_a_wrong_rate_is_corrected_and_that_is_said(tmp_path):
    read = Read(session(tmp_path, METADATA.replace("20 MHz", "50 MHz"), {"logic-1-1": SAMPLES}), rate=20e6)
    assert read.wires == EDGES
    assert "50 MHz, which --sample-rate overrides" in read.recording.notes[0]


@pytest.mark.parametrize(
    ("metadata", "members", "says"),
    [
        (METADATA, {"analog-1-9-1": SAMPLES}, "no logic data"),
        (METADATA, {"logic-1-1": SAMPLES, "logic-1-3": SAMPLES}, "lacks a part"),
        (METADATA.replace("unitsize=1", "unitsize=0"), {"logic-1": SAMPLES}, "unitsize '0'"),
        (METADATA, {"logic-1": bytes(1001)}, "unpacks to more than"),
    ],
)
def test_refusals(tmp_path, monkeypatch, metadata, members, says):
    monkeypatch.setattr(sigrok, "MAX_UNPACKED", 1000)
    with pytest.raises(InputError, match=says):
        Read(session(tmp_path, metadata, members))


@pytest.mark.system
@pytest.mark.parametrize("output", ["srzip", "vcd", "csv", "csv:time=true", "csv:time=true:label=channel:dedup=true"])
def test_what_sigrok_itself_writes(tmp_path, output):
    adjacent = METADATA.replace("probe3", "probe2")  # sigrok 0.5 writes a wrong VCD if probes are skipped
    original = session(tmp_path, adjacent, {"logic-1-1": bytes([2, 3, 3, 0, 0])})
    subprocess.run(["sigrok-cli", "-i", original, "-O", output, "-o", tmp_path / "out"], check=True, timeout=60)
    read = Read(saved(tmp_path, (tmp_path / "out").read_bytes()))
    assert {name.removeprefix("libsigrok."): edges for name, edges in read.wires.items()} == EDGES
    assert (read.recording.sampled, read.recording.rate) == (True, 20e6)
