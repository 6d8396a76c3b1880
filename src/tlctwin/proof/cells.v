// In place of the simulation model of this name, which sets one register from two clocks.
module tlctwin_ddr #(
    parameter [0:0] START = 0,
    parameter ALIGNED = 0
) (
    input wire clock0, clock1, enable0, enable1, reset, set, clear, preset, d0, d1,
    output wire q
);
  reg first = START, second = 0, held = START;  // q is their difference
  wire low = clear || reset && !preset, high = preset || set;
  assign q = clear ? 1'b0 : preset ? 1'b1 : first ^ second;

  always @(posedge clock0)
    if (low || high) {first, held} <= {!low ^ second, !low};
    else if (enable0) {first, held} <= {d0 ^ second, d1};

  always @(posedge clock1)
    if (low || high) second <= !low ^ first;
    else if (enable1) second <= (ALIGNED ? held : d1) ^ first;
endmodule
