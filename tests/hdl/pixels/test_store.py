import pytest
from amaranth.sim import Simulator

from tests.hdl.simulator import wide_ports
from tlctwin import ControllerSettings, CoreSettings, find_part
from tlctwin.hdl.pixels.store import FrameStore


@pytest.mark.parametrize(("swap", "dropped"), [(0, 1), (1, 0)])
def test_a_restart_drops_the_waiting_frame_unless_it_is_taken_in_that_clock(swap, dropped):
    store = FrameStore(ControllerSettings(core=CoreSettings(part=find_part("tlc5926"))))

    async def bench(context):
        context.set(store.finish, 1)
        await context.tick()
        assert context.get(store.waiting)
        for signal, level in (store.finish, 0), (store.restart, 1), (store.swap, swap):
            context.set(signal, level)
        await context.tick()
        assert (context.get(store.waiting), context.get(store.dropped)) == (0, dropped)

    simulator = Simulator(store)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()


def test_its_controls_are_single_wires():
    store = FrameStore(ControllerSettings(core=CoreSettings(part=find_part("tlc5941"))))
    assert wide_ports(store) == {"i.payload": 12 + 1, "o.payload": 12 + 1 + 2}
