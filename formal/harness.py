"""The Verilog around the core: the pin rules with every input free, and a host for the covers."""

from tlctwin.hdl.settings import CoreSettings
from tlctwin.hdl.verilog import port_name
from tlctwin.models.parts.units import second
from tlctwin.tb.core.wrapper import DESIGN, Ports


def harness(settings: CoreSettings, ports: Ports) -> str:
    """The module `top`."""
    pins = settings.part.pins
    roles = ("data", "clock", "latch", "blank", "mode", "pwm_clock", "trim_select")
    wires = {role: port_name(pin.lower()) if (pin := getattr(pins, role)) else "1'b0" for role in roles}
    inputs = "".join(f",\n  input [{width - 1}:0] {name}" for name, width in ports.inputs.items())
    outputs = "".join(f",\n  output [{width - 1}:0] {name}" for name, width in ports.outputs.items())
    return f"""\
module top (input clk{inputs}{outputs});
  {DESIGN} core (.*);
  pin_rules #({_bound(_parameters(settings))})
    rules (.clk, .sync, {_bound(wires)});
`ifdef LEMMA
  lemma lemma ();
`endif
endmodule
"""


def host(settings: CoreSettings, ports: Ports) -> str:
    """The module `host`, which streams frames to `top` and keeps asking for diagnostics once a picture shows."""
    given = {
        "levels_valid": "1'b1",
        "levels_level": f"count[{settings.bits - 1}:0]",
        "levels_last": "last",
        "diagnostics_start": "sync",
    }
    inputs = {name: given.get(name, f"{width}'b0") for name, width in ports.inputs.items()}
    return f"""\
module host (input clk);
  reg [31:0] count = 0;
  wire levels_ready, sync, last = count == {settings.frame_length - 1};
  always @(posedge clk) if (levels_ready) count <= last ? 0 : count + 1;
  top top (.clk, .levels_ready, .sync, {_bound(inputs)});
endmodule
"""


def _parameters(settings: CoreSettings) -> dict[str, int]:
    part, chips = settings.part, settings.chips
    parameters = {
        "FAMILY": int(part.family.removeprefix("tlc")),
        "PART": int(part.name.removeprefix("tlc")),
        "OUTPUTS": part.outputs,
        "CHIPS": chips,
        "CHAINS": settings.chains,
        "CLOCK_PS": int(second / settings.clock_hz),
        "SKEW_PS": settings.skew,
        "AT_5V5": int(settings.vcc >= 5.5),
        "PULSES": settings.bits * settings.rows,
    }
    if not settings.diagnostics:
        return parameters
    # The probe flushes three chains' worth, then marks 2n + 1 chips' worth and one bit. A TLC5941 latches right then,
    # and the others after a frame. A TLC5926's read takes one chip more than the chain holds.
    stages = part.outputs * part.level_bits
    probe = (3 * chips + 2 * chips + 1) * stages + 1 - chips * stages * bool(part.pins.pwm_clock)
    return parameters | {"READ_CLOCKS": (chips + part.trim_per_chip) * stages, "PROBE_CLOCKS": probe}


def _bound(values: dict[str, int] | dict[str, str]) -> str:
    return ", ".join(f".{name}({value})" for name, value in values.items())
