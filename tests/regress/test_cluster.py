"""A real Dask scheduler and two worker processes, on loopback."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from tlctwin.models.errors import InputError
from tlctwin.regress import executors, regress
from tlctwin.rig import Rig

from .conftest import with_tests

SCHEDULER = """
import asyncio, distributed
async def serve():
    async with distributed.Scheduler(host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0") as it:
        print(it.address, flush=True)
        await it.finished()
asyncio.run(serve())
"""
WORKER = """
import asyncio, distributed, sys
async def serve():
    options = dict(host="127.0.0.1", nthreads=1, dashboard=False, dashboard_address="127.0.0.1:0", local_directory=".")
    async with distributed.Worker(sys.argv[1], **options) as it:
        print(it.address, flush=True)
        await it.finished()
asyncio.run(serve())
"""


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and the workers by process number."""
    with ExitStack() as stack:

        def start(code, *arguments):
            command = [sys.executable, "-c", code, *arguments]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True))
            stack.callback(process.kill)
            return process

        address = start(SCHEDULER).stdout.readline().strip()
        workers = [start(WORKER, address) for _ in range(2)]
        assert all(worker.stdout.readline() for worker in workers)
        yield address, {worker.pid: worker for worker in workers}


@pytest.mark.full
def test_no_result_is_lost_or_counted_twice_when_a_worker_is_killed(cluster, folder, tmp_path):
    address, workers = cluster
    starts, victim = tmp_path / "starts", tmp_path / "victim"
    Path("include").mkdir()
    Path("include/outer.vh").write_text('`include "deep/inner.vh"\n')
    Path("include/deep").mkdir()
    Path("include/deep/inner.vh").write_text('reg [7:0] rom[0:0]; initial $readmemh("rom.hex", rom);\n')
    Path("rom.hex").write_text("2a\n")
    Path("helper.py").write_text("ANSWER = 42\n")
    Path("top.v").write_text('module top;\n`include "outer.vh"\nwire [7:0] answer = rom[0];\nendmodule\n')
    with_tests(
        f"print(seed, file=open({str(starts)!r}, 'a'), flush=True)\n"
        f"if seed == 2 and not (victim := Path({str(victim)!r})).exists():\n"
        "    victim.write_text(str(os.getppid())); time.sleep(600)\n"
        "await cocotb.triggers.Timer(1, 'ns')\n"
        "assert dut.answer.value == __import__('helper').ANSWER",
        sources="top.v",
        includes="include",
    )
    rig, heard = Rig.load("rig.toml", simulation={"simulator": "icarus"}), []
    elsewhere = tmp_path / "gone"

    def progress(record, done, total):
        heard.append(record.name)
        if done == 1:
            folder.rename(elsewhere)  # the workers have only what the jobs carry

    def kill():
        while not (victim.exists() and victim.read_text()):
            time.sleep(0.05)
        workers[int(victim.read_text())].kill()

    with executors.ThreadPoolExecutor() as background:
        killing = background.submit(kill)
        try:
            summary = regress(rig, range(4), scheduler=address, out=tmp_path / "out", progress=progress)
        finally:
            victim.write_text(victim.read_text() if victim.exists() else "0")
        killing.result()

    names = [f"seed {seed}" for seed in range(4)]
    assert summary.counts() == {"pass": 4, "fail": 0, "error": 0}
    assert sorted(heard) == names
    saved = (summary.folder / "results.jsonl").read_text().splitlines()[1:]
    assert sorted(json.loads(line)["name"] for line in saved) == names
    assert starts.read_text().split().count("2") == 2


def test_without_the_extra_the_error_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install '\.\[cluster\]'"):
        regress(Rig(), range(1), scheduler="tcp://127.0.0.1:1", out=tmp_path)
