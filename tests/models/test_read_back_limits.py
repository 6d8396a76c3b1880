"""Reading back: counts, times, several chains, and the edge of each judgement."""

import numpy as np
import pytest

from tlctwin.models.circuit import Circuit, Fault, Scan
from tlctwin.models.parts import TLC5923
from tlctwin.models.read_back import status
from tlctwin.models.read_back.length import Echo
from tlctwin.models.result import Flag

from .script import X, finding, found
from .test_read_back import Board, flags, in_pieces, tlc5923_reads, tlc5941_read, with_xerr


def with_chains(board, others):
    """The board's SOUT is that of the last chain. `others` are the levels at which the rest are stuck."""
    pin = board.pins.data_out
    board.changes = [(t, name, [*others, it] if name == pin else it) for t, name, it in board.changes]
    return board.result(recorded={pin: range(board.circuit.chains)})


def test_only_the_chain_that_is_wrong_is_named():
    result = with_chains(Board("tlc5926", chains=2).noise(3).light(2000), [1])
    assert finding(result, "sout-mismatch").what.startswith("SDO of chain 0 differs from the model's in ")
    assert "high throughout" in finding(result, "sout-mismatch").what and "chain 1" not in result.findings[0].what
    assert result.read_back.compared == 2 * 70


def test_at_most_four_chains_are_named():
    what = with_chains(Board("tlc5926", chains=6).noise(3).light(2000), [0] * 5).findings[0].what
    assert [f"of chain {n} " in what for n in range(6)] == [True] * 4 + [False] * 2


def test_the_flags_of_a_chain_that_is_wrong_are_dropped_and_the_others_kept():
    result = with_chains(tlc5941_read(opens=[21], chains=2), [1])
    assert found(result) == {("sout-mismatch", "error"), ("led-fault", "warning")}
    assert finding(result, "led-fault").what.startswith("The status flags chain 1, chip 1, OUT5 as open (")
    assert result.read_back.status[-1].flags == (Flag("open", 1, 1, 5, 0),)


def test_no_status_is_kept_if_every_chain_is_wrong():
    read_back = tlc5941_read(opens=[21], trim=20).judged().read_back
    assert (read_back.reads, read_back.status) == (0, [])


def test_wrong_bits_are_counted_from_the_first():
    board = Board("tlc5926").noise(2)
    began = board.now
    for stage in 7, 9:
        board.register[stage] ^= 1
    board.noise()
    for result in board.judged(), in_pieces(board, 850_000, recorded={"SDO": [0]}):
        mismatch = finding(result, "sout-mismatch")
        assert (mismatch.count, mismatch.time) == (2, (began + 7 * 100 + 50) * 1000)
        assert mismatch.what.startswith("SDO differs from the model's in 2 bits, and no other")


@pytest.mark.parametrize(("level", "words"), [(0, "low from then on"), (1, "high from then on")])
@pytest.mark.parametrize("piece", [10**9, 777_000])
def test_a_wire_that_stops_moving_is_told_from_one_that_never_did(level, words, piece):
    board = Board("tlc5926").picture([0, 1] * 16).picture([level] * 32).picture([1 - level] * 32)
    board.holds([level] * 999).noise(3).light(2000)
    board.changes = [(t, pin, level if pin == "SDO" and t > 8_000_000 else it) for t, pin, it in board.changes]
    result = in_pieces(board, piece, recorded={"SDO": [0]}, guessed=["SDO"])
    assert (found(result), words in result.findings[0].what) == ({("sout-mismatch", "error")}, True)


def test_a_wire_that_may_be_unconnected_has_compared_nothing():
    result = Board("tlc5926", real=99).noise(3).light(2000).judged(["SDO"])
    assert (result.read_back.compared, "--pin SDO= makes this an error" in result.findings[0].what) == (0, True)


@pytest.mark.parametrize(("slowness", "compared"), [(54_999, True), (55_000, False)])
@pytest.mark.parametrize("cause", ["sampling", "the wire"])
def test_sout_is_read_only_once_it_has_settled(slowness, compared, cause):
    """Clocks are 100 ns apart, and the chip may take 45 ns."""
    board = Board("tlc5926", delay={"SDO": slowness * (cause == "the wire")}).noise(3).light(2000)
    result = board.judged(resolution=slowness * (cause == "sampling"))
    assert (result.read_back.compared > 60) == compared


def test_each_hot_chip_is_named():
    for hot in [0], [1], [0, 1]:
        assert tlc5941_read(hot=hot).judged().read_back.status[-1].flags == tuple(
            Flag("hot", 0, n, None, 0) for n in hot
        )


def test_every_read_is_counted_and_only_the_first_are_kept(monkeypatch):
    every = tlc5923_reads({3}).judged()
    monkeypatch.setattr(status, "_MOST_READS", 2)
    few = tlc5923_reads({3}).judged()
    assert (few.read_back.reads, few.read_back.status) == (len(every.read_back.status), every.read_back.status[:2])
    flagged = [read.time for read in every.read_back.status if read.flags]
    assert (finding(few, "led-fault").time, finding(few, "led-fault").count) == (flagged[0], 3)


@pytest.mark.parametrize(("clocks", "reads"), [(0, 0), (1, 1)])
def test_a_status_is_read_once_two_of_its_flags_have_come_out(clocks, reads):
    board = Board("tlc5923", chips=1).holds([X] * 999).ready().picture(1)
    board.set(2000, BLANK=0).shift([1] * 16).latch().set(BLANK=1).holds(flags({15}, 16))
    result = board.shift([0] * clocks).set(MODE=1).judged()
    assert [read.flags for read in result.read_back.status] == [(Flag("open", 0, 0, 15, 0),)] * reads


@pytest.mark.parametrize(
    ("fault", "is_declared"),
    [
        (Fault("open", 1, 15), True),
        (Fault("open", 1, 15, row=1), True),
        (Fault("open", 1, 15, row=0), False),
        (Fault("open", 0, 15), False),
        (Fault("short", 1, 15), False),
    ],
)
def test_only_the_very_fault_that_is_declared_is_no_finding(fault, is_declared):
    result = tlc5923_reads({31}, scan=Scan(2), faults=(fault,)).judged()
    assert (("led-fault", "warning") not in found(result)) == is_declared


def test_a_flag_of_an_output_that_was_off_says_so():
    assert "as open, though that was off" in finding(tlc5941_read(opens=[0]).judged(), "led-fault").what


@pytest.mark.parametrize(("count", "ending"), [(16, "OUT15 as open"), (17, "OUT15 as open; and 1 more")])
def test_sixteen_flags_are_named(count, ending):
    named = status.listed(Circuit(part=TLC5923, chips=2), [Flag("open", 0, *divmod(n, 16), 0) for n in range(count)])
    assert named.endswith(f"; chip 0, {ending}")


@pytest.mark.parametrize(("chips", "real", "lengths"), [(2, 64, [64]), (2, 65, []), (40, 80, [80]), (40, 81, [])])
def test_the_longest_chain_that_is_recognised(chips, real, lengths):
    echo, sent = Echo(chips), np.random.default_rng(0).integers(2, size=(2000, 1), dtype=np.uint8)
    for part in np.split(np.arange(2000), 4):
        echo.add(sent[part], np.roll(sent, 8 * real)[part], 8)
    assert echo.lengths(0, 8) == lengths


@pytest.mark.parametrize(("edges", "lengths"), [(3, [1]), (4, [])])
@pytest.mark.parametrize("restart", ["a load", "another register"])
def test_a_length_must_explain_enough_edges_since_the_register_was_last_sent(edges, lengths, restart):
    echo = Echo(1)
    assert echo.lengths(0, 0) == []
    echo.add(np.ones((3, 1), np.uint8), np.ones((3, 1), np.uint8), 4 if restart == "a load" else 6)
    if restart == "a load":
        echo.restart()
    echo.add(
        np.array([[0, 1, X, 0, 1, 0, 0, 0, 0]], np.uint8).T, np.array([[0, 0, 0, 0, 0, 1, 1, 0, 1]], np.uint8).T, 4
    )
    assert echo.lengths(0, edges) == lengths


@pytest.mark.parametrize("piece", [10**9, 777_000])
def test_each_fall_of_xerr_is_counted_from_the_first(piece):
    script = with_xerr(1).set(BLANK=0)
    first = script.now * 1000
    for _ in range(3):
        script.set(1000, XERR=0).set(1000, XERR=1)
    fault = finding(in_pieces(script, piece, recorded={"XERR": [0]}), "led-fault")
    assert (fault.count, fault.time, fault.what.partition(" (")[0]) == (
        3,
        first,
        "XERR went low: an LED is open, or a chip is hot",
    )


@pytest.mark.parametrize(("low_for", "is_hot"), [(3020, False), (3020.001, True)])
@pytest.mark.parametrize("piece", [10**9, 777_000])
def test_xerr_means_heat_once_it_has_outlasted_twice_the_time_of_the_flags_under_blank(low_for, is_hot, piece):
    script = with_xerr(1).set(BLANK=0).set(XERR=0)
    script.wait(50_000 - script.now).set(low_for, BLANK=1).set(9000, XERR=1)
    what = finding(in_pieces(script, piece, recorded={"XERR": [0]}), "led-fault").what
    assert ("under the BLANK from 50 µs on" in what) == is_hot


@pytest.mark.parametrize(("kind", "channel", "findings"), [("open", 0, 0), ("hot", None, 0), ("short", 0, 1)])
def test_xerr_is_no_news_if_the_rig_declares_its_cause(kind, channel, findings):
    script = with_xerr(0)
    script.circuit = Circuit(part=TLC5923, faults=(Fault(kind, channel=channel),))
    assert [it.rule for it in script.result(recorded={"XERR": [0]}).findings] == ["led-fault"] * findings


def test_a_change_of_register_starts_the_count_of_clocks_again_each_time():
    echo, sent = Echo(1), np.array([[0, 1, 1, 0, 1, 0, 0, 1]], np.uint8).T
    for stages in 4, 6, 4:
        echo.add(sent, np.concatenate((np.zeros((stages, 1), np.uint8), sent[:-stages])), stages)
    assert echo.lengths(0, 1) == [1]
