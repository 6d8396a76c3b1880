"""`send` against the bare end of a pseudo-terminal. test_serve.py has it against a controller."""

import os
import tty

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image

from tlctwin.cli import main
from tlctwin.hdl.ports import regmap
from tlctwin.link.client import Client


@pytest.fixture
def line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(np.arange(16, dtype=np.uint8).reshape(4, 4)).save("ramp.png")
    np.save("levels.npy", np.zeros((1, 16), int))
    near, far = os.openpty()
    tty.setraw(far)
    yield near, os.ttyname(far)
    os.close(near)
    os.close(far)


def send(arguments):
    return CliRunner().invoke(main, ["send", *arguments.split()], catch_exceptions=False)


def test_adalight_needs_no_answer_and_pads_to_whole_pixels(line):
    near, port = line
    assert send(f"--port {port} --chips 1 --frames ramp.png --protocol adalight --loops 2 --fps 100").exit_code == 0
    assert b"".join(os.read(near, 1) for _ in range(48)) == 2 * (b"Ada\x00\x05\x50" + bytes(range(16)) + b"\0\0")


@pytest.mark.parametrize(("loops", "status"), [(0, 0), (2, 130)])
def test_ctrl_c_is_a_good_end_only_to_an_endless_show(line, monkeypatch, loops, status):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("tlctwin.send.play", interrupt)
    assert send(f"--port {line[1]} --chips 1 --frames ramp.png --protocol adalight --loops {loops}").exit_code == status


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            "--port no-such-port --diagnose",
            "no-such-port did not open at 115200 baud: No such file or directory. Check",
        ),
        ("--port ramp.png --diagnose", "ramp.png did not open"),
        ("--port {port}", "nothing to do"),
        ("--port {port} --frames ramp.png --timeout 0.1", "give --protocol adalight"),
        ("--port {port} --frames levels.npy --protocol adalight", "raw levels"),
        ("--port {port} --frames ramp.png --json ramp.png", "ramp.png"),
        ("--port {port} --brightness nan", "0 to 1"),
        ("--port {port} --frames ramp.png --fps nan", "--fps"),
    ],
)
def test_bad_input(line, arguments, message):
    done = send(arguments.format(port=line[1]))
    assert (done.exit_code, message in done.output) == (2, True), done.output


class Registers(Client):
    """A scanned TLC5924 display of 2 chains of 2 chips, with one of each fault."""

    def __init__(self):
        self._timeout, self._written = 1, {}

    def write(self, register, value):
        self._written[register] = value

    def read(self, register):
        place = self._written.get(regmap.CHAIN), self._written.get(regmap.CHANNEL)
        fixed = {"PART": 5924, "CHIPS": 2, "SHAPE": 0x0302, "FEATURES": 8, "BUSY": 0, "VERDICT": 3, "CHIPS_FOUND": 5}
        fixed["LED_FAULTS"] = {(0x0200, 0x10): 0x8001}.get(place, 0)
        fixed["CHIP_FAULTS"] = {(0, 0): 0b010, (0, 0x10): 0b001, (1, 0): 0b100}.get(place, 0)
        return fixed[register.name]


def test_every_kind_of_fault_is_read_from_the_map():
    assert Registers().diagnose()[3].as_json() == {"kind": "wrong-count", "chain": 1, "chips_found": 5}
    assert [str(found) for found in Registers().diagnose()] == [
        "hot-somewhere",
        "broken-chain at chain 0",
        "hot at chain 0, chip 1",
        "wrong-count at chain 1 (5 chips found)",
        "open at chain 0, chip 1, channel 0, row 2",
        "open at chain 0, chip 1, channel 15, row 2",
    ]
