import pytest

from tlctwin.models.chip_count import guess_chips

from .script import Script


def guess(chip, *lengths):
    script = Script(chip)
    for length in lengths:
        script.shift([n % 3 == 0 for n in range(length)]).latch()
    return guess_chips(script.circuit.part, [script.trace()])


@pytest.mark.parametrize(
    ("lengths", "chips"),
    [
        ([1], 1),
        ([31], 2),
        ([40], 2),
        ([41], 3),
        ([16, 32], 2),
        ([48, 32], 2),  # the first frame may be partial, so it has the least say
        ([48, 48, 32, 32], 2),
        ([48, 48, 48, 32, 32], 3),
        ([16, 32, 48], 3),  # a tie goes to the longer chain
        ([16, 32, 44], 2),  # a frame that fits closely counts for more
        ([16, 31, 44], 2),
        ([16, 40, 44], 2),
        ([16, 32, 44, 44], 3),
        ([16] * 9 + [48] * 30, 1),  # only the first sixteen count
        ([16] * 8 + [48] * 8 + [16] * 30, 3),
    ],
)
def test_frames_vote_on_the_number_of_chips(lengths, chips):
    assert guess("tlc5926", *lengths) == chips


def test_the_clocks_of_a_mode_switch_are_not_counted():
    script = Script("tlc5916").switch(special=False).shift([1] * 8).latch()
    assert guess_chips(script.circuit.part, [script.trace()]) == 1


def test_no_more_of_a_trace_is_read_than_sixteen_frames():
    script = Script("tlc5926")
    for _ in range(16):
        script.picture(1)
    traces = iter([script.trace(), "unread"])
    assert (guess_chips(script.circuit.part, traces), list(traces)) == (1, ["unread"])
