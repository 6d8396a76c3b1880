import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from tlctwin.models.circuit import Fault
from tlctwin.models.trace import Trace
from tlctwin.report.diagram import diagram
from tlctwin.report.html import write_html
from tlctwin.rig import Rig

from .results import HOSTILE, LATCH_WHILE_LIT, TH3, period, result

# Moves the scrubber as a user would, and leaves what it saw in the page.
PROBE = """<script>
setTimeout(() => {
  const canvas = document.getElementById("leds"), scrubber = document.getElementById("scrubber");
  const look = () => [
    document.getElementById("caption").textContent,
    ...canvas.getContext("2d").getImageData(canvas.width / 5, canvas.height / 5, 1, 1).data.slice(0, 3),
  ];
  const before = look();
  scrubber.value = 1;
  scrubber.dispatchEvent(new Event("input"));
  const seen = {
    before, after: look(), title: document.title, text: document.body.innerText,
    images: document.images.length, overflow: document.documentElement.scrollWidth > innerWidth,
    pins: [...document.querySelectorAll(".timing .pin")].map((pin) => pin.textContent),
  };
  document.body.replaceChildren(Object.assign(document.createElement("samp"), {textContent: JSON.stringify(seen)}));
}, 1000);
</script>"""


def browse(page, profile):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    assert chromium, "This test needs Chromium on PATH."
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --virtual-time-budget=5000 --dump-dom"
    flags += " --no-sandbox" if os.geteuid() == 0 else ""
    command = [chromium, *flags.split(), f"--user-data-dir={profile}", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
    return json.loads(html.unescape(re.search("<samp>(.*)</samp>", dom)[1]))


@pytest.mark.system
def test_the_page_works_in_a_browser_and_names_stay_text(tmp_path):
    excerpt = Trace({HOSTILE: TH3.excerpt.pins["XLAT"], "MODE": TH3.excerpt.pins["MODE"]}, TH3.excerpt.end)
    findings = [replace(TH3, what=HOSTILE, excerpt=excerpt), replace(LATCH_WHILE_LIT, waiver=HOSTILE)]
    pictures = [period(np.tile(colour, 16), n, frame=n) for n, colour in enumerate([(1, 0, 0), (0, 0, 1)])]
    run = result(3, faults=(Fault("open", 2, 15),), findings=findings, pictures=pictures)
    page = tmp_path / "report.html"
    write_html(page, run, Rig.load(chain={"chips": 3}).layout(), HOSTILE, [HOSTILE])
    assert not re.search(r"https?:|url\(|@import|<link", page.read_text("utf-8"))
    page.write_text(page.read_text("utf-8") + PROBE, "utf-8")

    seen = browse(page, tmp_path / "profile")
    name = HOSTILE.replace("\x1b", "\\x1b")
    assert (seen["title"], seen["images"], seen["overflow"]) == (f"FAIL: {name}", 0, False)
    assert seen["text"].count(name) == 5
    assert seen["pins"] == [name, "MODE"]
    for words in (
        "needs 10 ns",
        "has 4 ns",
        TH3.fix,
        "XLAT↓ to MODE change",
        "+15 ns",
        "-6 ns",
        "0 ? 4 6",
        "34.2 °C",
        "250 mW",
        "open",
    ):
        assert words in seen["text"]
    (caption, red, _, blue), (next_caption, next_red, _, next_blue) = seen["before"], seen["after"]
    assert (caption, next_caption) == ("0 ns, frame 0", "1 ms, frame 1")
    assert red > 200 > 2 * blue
    assert next_blue > 200 > 2 * next_red


def test_the_page_stays_small_for_a_long_trace(tmp_path):
    noise = np.random.default_rng(0).random((3000, 768))
    run = result(48, latches=result(48).latches * 100_000, pictures=[period(row, n) for n, row in enumerate(noise)])
    write_html(tmp_path / "a.html", run, Rig.load(chain={"chips": 48}).layout(), "long.vcd")
    assert (tmp_path / "a.html").stat().st_size < 1_200_000
    assert "of 100,000" in (tmp_path / "a.html").read_text("utf-8")


def test_the_diagram_is_to_scale():
    drawn = diagram(TH3)
    assert (drawn.end - drawn.start) / (drawn.limit - drawn.start) == pytest.approx(4 / 10, abs=0.002)
    xlat, mode = drawn.lanes
    assert f"L{drawn.start} 20" in xlat.path
    assert f"L{drawn.end} 20" in mode.path
    assert len(mode.unknown) == 1
    assert (drawn.start, "0") in drawn.ticks
