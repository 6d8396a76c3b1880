from tlctwin.hdl.waveform import Burst, Control, Phase, Repeat, Source, length, together, under


def test_tracks_merge_at_each_edge_and_a_strobe_fires_once():
    burst = Burst(Source.LEVELS, words=16, msb=11)
    light = [Phase(5, Control.LIT | Control.SHIFT, burst)]
    latch = [Phase(3), Phase(0, Control.MODE), Phase(4, Control.LATCH)]
    assert together(light, latch) == [
        Phase(3, Control.LIT | Control.SHIFT, burst),
        Phase(2, Control.LIT | Control.LATCH),
        Phase(2, Control.LATCH),
    ]


def test_a_held_control_bit_reaches_into_repeats():
    waveform = under(Control.MODE, [Phase(1), Repeat(3, [Phase(2), Phase(5, Control.CLOCK)])])
    assert waveform == [
        Phase(1, Control.MODE),
        Repeat(3, [Phase(2, Control.MODE), Phase(5, Control.MODE | Control.CLOCK)]),
    ]
    assert length(waveform) == 22
