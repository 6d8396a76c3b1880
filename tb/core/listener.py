"""A serial line, heard under cocotb."""

from typing import Any

from cocotb.triggers import FallingEdge, Timer


async def next_byte(line: Any, bit_time: int) -> int:
    """It returns in the middle of the stop bit. `bit_time` is picoseconds."""
    await FallingEdge(line)
    await Timer(bit_time * 3 // 2, "ps")
    byte = 0
    for bit in range(8):
        byte |= (line.value == 1) << bit
        await Timer(bit_time, "ps")
    return byte
