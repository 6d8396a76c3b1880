"""Runs testbenches in Amaranth's simulator."""

import random

from amaranth.hdl import Fragment, Value
from amaranth.sim import Simulator

CLOCK = 1e-6


def simulate(design, bench, *background, clocks=5000):
    """A bench that is still waiting after so many clocks fails."""

    async def watchdog(ctx):
        await ctx.delay(clocks * CLOCK)
        raise AssertionError(f"The bench has not ended after {clocks} clocks.")

    simulator = Simulator(design)
    simulator.add_clock(CLOCK)
    for other in (*background, watchdog):  # first, so that in each clock the bench sees what they drive
        simulator.add_testbench(other, background=True)
    simulator.add_testbench(bench)
    simulator.run()


def drive(ctx, interface, **levels):
    for name, level in levels.items():
        ctx.set(getattr(interface, name), level)


def levels_of(ctx, interface, *names):
    return tuple(ctx.get(getattr(interface, name)) for name in names)


async def pulse(ctx, signal):
    ctx.set(signal, 1)
    await ctx.tick()
    ctx.set(signal, 0)


async def until(ctx, condition):
    """Returns within the first clock in which it holds, which may be this one."""
    while not ctx.get(condition):
        await ctx.tick()


async def ticks(ctx, count):
    """Amaranth's own `repeat` and `until` warn when a simulation ends while a background bench is in them."""
    for _ in range(count):
        await ctx.tick()


def stalling_sink(stream, samples):
    """A background bench that is ready at random. `samples` gets the data and `last` of each that it takes."""

    async def take(ctx):
        dice, payload = random.Random(0), stream.p
        async for _, _, taken, data, last in ctx.tick().sample(stream.valid & stream.ready, payload.data, payload.last):
            samples.extend([(data, last)] * taken)
            ctx.set(stream.ready, dice.randrange(2))

    return take


def wide_ports(component):
    """The width of each port that is more than one wire."""
    Fragment.get(component, None)  # Amaranth warns of a component that is never elaborated
    widths = {".".join(path): len(Value.cast(value)) for path, _, value in component.signature.flatten(component)}
    return {name: width for name, width in widths.items() if width != 1}
