"""`serve` and `send`, as two programs. All use the virtual board's rig, so that it is compiled once."""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import threading
import time
from contextlib import contextmanager, suppress

import numpy as np
import pytest
import serial

from tlctwin.display.frames import load_frames
from tlctwin.rig import Rig

from .hdl.ports.hosts import PING, adalight, tpm2
from .shell import EXAMPLES, commands, environment

(SERVE,), (MAKE_GIF, PLAY, DIAGNOSE) = commands("virtual_board")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES / "demo", tmp_path / "demo")
    monkeypatch.chdir(shutil.copytree(EXAMPLES / "virtual_board", tmp_path / "board"))
    return tmp_path / "board"


@contextmanager
def serving(line, stop, terminal):
    """Yields the port, and a list that ends up with the server's output."""
    reading, writing = os.openpty() if terminal else os.pipe()
    command = [*shlex.split(line), "--json", "result.json"]
    with subprocess.Popen(command, stdout=writing, env=environment() | {"PYTHONUTF8": "1"}) as server:
        os.close(writing)
        with os.fdopen(reading, encoding="utf-8") as stream:
            output = []

            def listen():
                with suppress(OSError):  # how a terminal ends
                    for text in stream:
                        output.append(text)

            listener = threading.Thread(target=listen)
            try:
                port = stream.readline().strip()
                listener.start()
                yield port, output
                server.send_signal(stop)
                status = server.wait(300)
            finally:
                server.kill()
            listener.join()
    assert status == 0, "".join(output[-30:])


def shell(line, port=""):
    return subprocess.run(line, shell=True, env=environment() | {"PORT": port}, capture_output=True, text=True)


def pictures(folder):
    """Each new picture that the chips latched, but for the plain ones of the start and the diagnostics."""
    result, seen = json.loads((folder / "result.json").read_text()), []
    assert {finding["severity"] for finding in result["findings"]} <= {"note"}
    for latch in result["latches"]:
        levels = [level for chain in latch["values"] for level in chain]
        if latch["register"] == "grayscale" and len(set(levels)) > 2 and [levels] != seen[-1:]:
            seen.append(levels)
    return np.array(seen)


def levels_of(pixels, brightness=1):
    layout = Rig.load("rig.toml").layout()
    return layout.to_levels(4095 * brightness * (np.reshape(pixels, (-1, 16, 16, 3)) / 255) ** 2.2)


@pytest.mark.full
def test_the_example_plays_a_gif_and_finds_the_open_led(folder):
    with serving(SERVE, signal.SIGINT, terminal=True) as (port, output):
        assert shell(MAKE_GIF).returncode == 0
        played = shell(PLAY + " --timeout 100", port)
        assert (played.returncode, played.stdout) == (0, f"Sent 36 frames of 16 × 16 pixels to {port}\n")
        diagnosed = shell(DIAGNOSE + " --timeout 100 --json faults.json", port)
    assert (diagnosed.returncode, "open at chain 1, chip 7, channel 4" in diagnosed.stdout) == (1, True)
    faults = json.loads((folder / "faults.json").read_text())["faults"]
    assert faults == [{"kind": "open", "chain": 1, "chip": 7, "channel": 4}]

    pixels = load_frames("whirl.gif", Rig.load("rig.toml").layout()).pixels
    wanted = np.concatenate([levels_of(pixels), levels_of(pixels[-1], 0.25)])
    assert pictures(folder) == pytest.approx(wanted, abs=0.6)
    assert len({line for line in output if re.search(r"38;2;\d+;\d+;\d+m.*▀", line)}) > 100, "no live picture"
    assert (folder / "seen.gif").exists()


def test_a_rough_sender_never_breaks_a_frame(folder):
    frames = np.random.default_rng(2).integers(0, 256, (6, 768), np.uint8)
    data = [frame.tobytes() for frame in frames]
    with serving("tlctwin serve --rig rig.toml", signal.SIGTERM, terminal=False) as (port, output):
        with serial.Serial(port, timeout=100) as line:
            assert line.read_until(b"Ada\n").endswith(b"Ada\n")
            line.write(adalight(data[0]) + b"noise" + tpm2(data[5][:-3]) + adalight(data[5])[:400])
            time.sleep(1)  # the cut frame must not swallow the next, however far behind the simulation is
            line.write(tpm2(data[1]) + PING)
            assert line.read_until(b"\xac").endswith(b"\xac")
            line.write(tpm2(data[5])[:9])

        refused = shell("tlctwin send --port $PORT --chips 3 --frames ../demo --timeout 100", port)
        assert (refused.returncode, "frames of 768 bytes" in refused.stderr) == (2, True)
        with serial.Serial(port) as line:
            line.write(b"".join(map(adalight, data[2:5])))  # and the stop comes at once
    assert pictures(folder) == pytest.approx(levels_of(frames[:5]), abs=0.5)
    assert "\x1b" not in "".join(output)
