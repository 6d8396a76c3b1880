"""Small pieces of sequential logic that the core's modules share."""

from amaranth.hdl import Const, Module, Mux, ShapeLike, Signal, Value


def unreset(shape: ShapeLike = 1, *, init: int = 0) -> Signal:
    """A register that a reset leaves alone. All between the program and the pins is so, and no pulse is cut short."""
    return Signal(shape, init=init, reset_less=True, src_loc_at=1)


def delayed(m: Module, value: Value, cycles: int, name: str) -> Value:
    for stage in range(cycles):
        register = Signal(len(value), reset_less=True, name=f"{name}_{stage}")
        m.d.sync += register.eq(value)
        value = register
    return value


class Counter:
    """Counts from 0 to `count - 1` and round again. `last` is a register, so no compare lies on its users' paths."""

    def __init__(self, count: int, name: str, *, reset_less: bool = False) -> None:
        self._count = count
        self.value = Signal(range(count), name=name, reset_less=reset_less) if count > 1 else Const(0, 0)
        self.last = Signal(name=f"{name}_last", reset_less=reset_less) if count > 1 else Const(1)

    def step(self) -> list[Value]:
        if self._count == 1:
            return []
        return [self.value.eq(Mux(self.last, 0, self.value + 1)), self.last.eq(self.value == self._count - 2)]

    def clear(self) -> list[Value]:
        return [self.value.eq(0), self.last.eq(0)] if self._count > 1 else []
