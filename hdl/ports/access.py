"""One read or write of a register: what every host port boils down to."""

from collections.abc import Sequence

from amaranth.hdl import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .regmap import INDEX_BITS, WIDTH

# The host holds its outputs until the pulse on `done`. `result` is valid with that pulse.
ACCESS = wiring.Signature(
    {"request": Out(1), "write": Out(1), "index": Out(INDEX_BITS), "value": Out(WIDTH)}
    | {"done": In(1), "result": In(WIDTH)}
)


def share(m: Module, hosts: Sequence[wiring.PureInterface], registers: wiring.PureInterface) -> None:
    """Give the hosts their turns at the registers."""
    if len(hosts) == 1:
        wiring.connect(m, hosts[0], registers)
        return
    turn = Signal(range(len(hosts)))
    with m.If(~registers.request | registers.done):
        m.d.sync += turn.eq(turn + 1)
    for number, host in enumerate(hosts):
        with m.If(turn == number):
            wiring.connect(m, host, registers)
