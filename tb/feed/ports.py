"""Finds a design's way in, from the names, directions and widths of its ports."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Literal

from tlctwin.models.errors import InputError

Kind = Literal["stream", "write port", "read port", "vector", "UART", "function"]
Role = Literal[
    "data", "strobe", "first", "last", "address", "line", "swap", "start", "enables",
    "ready", "busy", "ack", "wait", "request",
]  # fmt: skip

# A port has the first role that shares a word with its name.
_INPUT_BITS: dict[Role, str] = {
    "last": "last eof eop end",
    "first": "first sof sop user sync vsync",
    "swap": "swap flip commit load update latch present",
    "start": "start go show send trigger trig kick refresh done",
    "enables": "keep strb sel be",
    "strobe": "valid vld dv stb strobe req push we wr wen wren wea write en ena enable ce cs cyc ack",
    "data": "data dat d din q dout rdata bit value level",
}
_INPUT_VECTORS: dict[Role, str] = {
    "enables": "keep strb sel be byteenable mask we wen",
    "line": "row line y",
    "address": "addr address adr addra waddr a index idx channel chan ch col column x",
    "first": "user",
}
_OUTPUT_BITS: dict[Role, str] = {
    "ack": "ack",
    "wait": "wait waitrequest stall",
    "ready": "ready rdy idle",
    "busy": "busy full pending",
    "request": "req request rd re ren rden read en ena enable ce cs stb valid",
}
_OUTPUT_VECTORS: dict[Role, str] = {
    "line": "row line y",
    "address": "addr address adr addra addrb raddr rdaddr a index idx channel chan ch col column x",
}
_COLOURS = {"r": 0, "red": 0, "g": 1, "green": 1, "b": 2, "blue": 2}
_HOLDS = re.compile(r"valid|vld|stb|req", re.IGNORECASE)  # a strobe that may wait for `ready`
_DIRECTION = re.compile(r"^(?:i|o|in|out|io)_", re.IGNORECASE)
_OTHER_WAYS = "For another way in, give --feed a Python file with `async def send(dut, frame)`."


@dataclass(frozen=True)
class FeedPorts:
    kind: Kind
    roles: Mapping[Role, tuple[str, ...]] = field(default_factory=dict)  # data has its lowest bits first
    widths: Mapping[str, int] = field(default_factory=dict)  # of each port that is driven or read
    active_low: Collection[str] = ()

    @property
    def width(self) -> int:
        """Of a word."""
        return 8 if self.kind == "UART" else sum(self.widths[name] for name in self.roles.get("data", ()))

    @property
    def idle(self) -> dict[str, int]:
        """The inputs that do not rest at 0."""
        high = (*self.roles.get("enables", ()), *self.active_low, *(self.widths if self.kind == "UART" else ()))
        return {name: (1 << self.widths[name]) - 1 for name in high}

    @property
    def is_clocked(self) -> bool:
        return self.kind not in ("UART", "function")

    @property
    def holds_offer(self) -> bool:
        """Whether a word is offered until it is taken. Else the design must be ready first."""
        waits = "ready" in self.roles and any(map(_HOLDS.search, self.roles.get("strobe", ())))
        return waits or "ack" in self.roles or "wait" in self.roles

    @property
    def pushes_back(self) -> bool:
        """Whether the design says when it can take the next frame."""
        return self.kind == "stream" and not self.roles.keys().isdisjoint(("ready", "busy", "ack", "wait"))

    def __str__(self) -> str:
        roles = ", ".join(f"{role}={'+'.join(reversed(names))}" for role, names in sorted(self.roles.items()))
        return f"a {self.kind} ({roles})"


def find_feed(prefix: str, inputs: Mapping[str, int], outputs: Mapping[str, int]) -> FeedPorts:
    """Among the free ports, given with their widths."""
    words = {name: found for name in (*inputs, *outputs) if (found := _words_after(prefix, name)) is not None}
    ins, outs = ({name: width for name, width in side.items() if name in words} for side in (inputs, outputs))
    if not ins:
        raise InputError(
            f"--feed {prefix}: no free input has a name that starts so. They are: {', '.join(inputs) or 'none'}."
        )
    roles: dict[Role, tuple[str, ...]] = {}
    for name, width in (ins | outs).items():
        tables = (_INPUT_BITS, _INPUT_VECTORS) if name in ins else (_OUTPUT_BITS, _OUTPUT_VECTORS)
        for role in [role for role, known in tables[width > 1].items() if words[name] & {*known.split()}][:1]:
            roles[role] = (*roles.get(role, ()), name)
    placed = {name for names in roles.values() for name in names}
    if data := _data({name: width for name, width in ins.items() if name not in placed}, words):
        roles["data"] = data

    if len(ins) == 1 == min(ins.values()) and "address" not in roles:
        return FeedPorts("UART", {"data": tuple(ins)}, ins)
    if "data" not in roles:
        raise InputError(f"--feed {prefix}: none of {', '.join(ins)} looks like data. {_OTHER_WAYS}")
    for role in ("address", "line"):
        if len(roles.get(role, ())) > 1:
            raise InputError(f"--feed {prefix}: the {role} could be {' or '.join(roles[role])}. {_OTHER_WAYS}")
    used = {name: (ins | outs)[name] for names in roles.values() for name in names}
    active_low = [name for name in used if "n" in words[name] and used[name] == 1]
    return FeedPorts(_kind(prefix, roles, outs), roles, used, active_low)


def _kind(prefix: str, roles: Mapping[Role, tuple[str, ...]], outputs: Collection[str]) -> Kind:
    if "address" not in roles:
        return "stream" if "strobe" in roles else "vector"
    if roles["address"][0] in outputs:
        return "read port"
    if "strobe" not in roles:
        raise InputError(f"--feed {prefix}: {roles['address'][0]} is an address, but nothing says write. {_OTHER_WAYS}")
    return "write port"


def _data(inputs: Mapping[str, int], words: Mapping[str, set[str]]) -> tuple[str, ...]:
    """A port for each colour, or else the widest."""
    colours = {_COLOURS[word]: name for name in inputs for word in words[name] & _COLOURS.keys()}
    if len(colours) == 3:
        return colours[2], colours[1], colours[0]
    widest = [name for name, width in inputs.items() if width == max(inputs.values()) > 1]
    if len(widest) > 1:
        raise InputError(f"The data could be {' or '.join(widest)}. Hold the others with --set. {_OTHER_WAYS}")
    return tuple(widest)


def _words_after(prefix: str, name: str) -> set[str] | None:
    """Of a name that starts with the prefix, as `wr_` or `i_wr_` does. AXI's `tvalid` is also `valid`."""
    for spelling in (name, _DIRECTION.sub("", name)):
        if spelling.lower().startswith(prefix.lower()):
            rest = spelling[len(prefix) :] or spelling
            words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", rest).lower())
            return {*words, *(word[1:] for word in words if word[0] in "tw" and len(word) > 4)}
    return None
