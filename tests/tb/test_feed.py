"""Finding the way in, and laying a frame out in words."""

import numpy as np
import pytest

from tlctwin.models.errors import InputError
from tlctwin.tb.feed import patterns
from tlctwin.tb.feed.encoding import Encoding, candidates
from tlctwin.tb.feed.ports import find_feed
from tlctwin.tb.feed.settings import Feed


def way(prefix, inputs, outputs=""):
    def widths(ports):
        return {name: int(width or 1) for name, _, width in (port.partition(":") for port in ports.split())}

    return find_feed(prefix, widths(inputs), widths(outputs))


@pytest.mark.parametrize(
    ("prefix", "inputs", "outputs", "found"),
    [
        ("s", "s_tdata:24 s_tvalid s_tuser s_tkeep:3 other", "s_tready",
         "a stream (data=s_tdata, enables=s_tkeep, first=s_tuser, ready=s_tready, strobe=s_tvalid)"),
        ("px", "i_px_r:8 i_px_g:8 i_px_b:8 i_px_stb", "o_px_busy",
         "a stream (busy=o_px_busy, data=i_px_r+i_px_g+i_px_b, strobe=i_px_stb)"),
        ("wr", "wrAddr:6 wrData:12 wrEn wrGo", "",
         "a write port (address=wrAddr, data=wrData, start=wrGo, strobe=wrEn)"),
        ("fb_", "fb_waddr:6 fb_wdata:12 fb_wen", "", "a write port (address=fb_waddr, data=fb_wdata, strobe=fb_wen)"),
        ("fb_", "fb_x:4 fb_y:3 fb_rgb:24 fb_we", "",
         "a write port (address=fb_x, data=fb_rgb, line=fb_y, strobe=fb_we)"),
        ("mem", "mem_rdata:16", "mem_raddr:6 mem_rd",
         "a read port (address=mem_raddr, data=mem_rdata, request=mem_rd)"),
        ("ram", "ram_q", "ram_addr:5", "a read port (address=ram_addr, data=ram_q)"),
        ("frame", "frame:576", "frame_done", "a vector (data=frame)"),
        ("uart", "uart_rx", "uart_tx", "a UART (data=uart_rx)"),
    ],
)  # fmt: skip
def test_the_way_in_is_found_by_name(prefix, inputs, outputs, found):
    assert str(way(prefix, inputs, outputs)) == found


def test_what_is_active_low_or_an_enable_rests_high():
    assert way("m_", "m_addr:6 m_data:16 m_we_n m_be:2").idle == {"m_we_n": 1, "m_be": 3}


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ("enable data:8", "no free input has a name that starts so. They are: enable, data"),
        ("px_valid px_last", "looks like data"),
        ("px_left:8 px_right:8 px_valid", "could be px_left or px_right"),
        ("px_addr:6 px_data:8", "nothing says write"),
    ],
)
def test_what_is_no_way_in_is_refused(inputs, words):
    with pytest.raises(InputError, match=words):
        way("px_", inputs)


@pytest.mark.parametrize(
    ("bits", "stride", "word", "big_endian", "words"),
    [
        (12, 12, 12, False, [0xABC, 0x123, 0x456]),
        (12, 12, 24, False, [0x123ABC, 0x000456]),
        (12, 12, 36, True, [0xABC123456]),
        (12, 16, 8, True, [0x0A, 0xBC, 0x01, 0x23, 0x04, 0x56]),
        (12, 16, 8, False, [0xBC, 0x0A, 0x23, 0x01, 0x56, 0x04]),
        (12, 12, 8, True, [0xAB, 0xC1, 0x23, 0x45, 0x60]),
    ],
)
def test_words(bits, stride, word, big_endian, words):
    encoding = Encoding(bits=bits, depth=12, stride=stride, word=word, big_endian=big_endian)
    assert encoding.words(np.array([0xABC, 0x123, 0x456])) == words


@pytest.mark.parametrize(("scale", "level"), [("top", 0xA50), ("repeat", 0xA5A), ("low", 0x0A5)])
def test_a_byte_becomes_a_level(scale, level):
    assert Encoding(bits=8, depth=12, stride=8, word=8, scale=scale).levels(np.array([0xA5])) == [level]


def test_a_word_as_wide_as_a_level_has_one_meaning():
    (only,) = candidates(Feed(), way("px", "px_data:12 px_valid"), 48, level_bits=12, depth=None)
    assert (only.bits, only.stride, only.word) == (12, 12, 12)


def test_a_port_too_small_for_the_frame_is_refused():
    with pytest.raises(InputError, match="holds 32 words of 12 bits, too little for 48"):
        candidates(Feed(), way("m_", "m_addr:5 m_data:12 m_we"), 48, level_bits=12, depth=None)


@pytest.mark.parametrize("bits", [1, 4, 8, 12])
def test_the_walking_ones_set_each_bit_of_each_value_and_tell_neighbours_apart(bits):
    frames = np.array([values for name, values in patterns.directed(96, bits) if name == "walking ones"])
    assert (np.bitwise_or.reduce(frames) == (1 << bits) - 1).all()
    assert all((frames[:, distance:] != frames[:, :-distance]).any(axis=0).all() for distance in (1, 2, 3, 8, 16, 48))
