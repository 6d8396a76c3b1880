// What the vendors' flip-flops and DDR cells are made of.

// STAGES registers in a row; none is a wire. `reset` waits for the clock but not for `enable`; `clear` for neither.
module tlctwin_register #(
    parameter WIDTH = 1,
    parameter STAGES = 1,
    parameter [WIDTH-1:0] START = 0,
    parameter [WIDTH-1:0] RESET = 0
) (
    input wire clock, enable, reset, clear,
    input wire [WIDTH-1:0] d,
    output wire [WIDTH-1:0] q
);
  if (STAGES == 0) begin : none
    assign q = d;
  end else begin : some
    reg [STAGES*WIDTH-1:0] held = {STAGES{START}};
    assign q = held[STAGES*WIDTH-1-:WIDTH];
    always @(posedge clock or posedge clear)
      if (clear || reset) held <= {STAGES{RESET}};
      else if (enable) held <= {held, d};
  end
endmodule

// `d0` goes out at each rise of `clock0`, and `d1` at each of `clock1`. One register, and no multiplexer to glitch.
module tlctwin_ddr #(
    parameter [0:0] START = 0,
    parameter ALIGNED = 0  // `clock0` samples `d1` too
) (
    input wire clock0, clock1, enable0, enable1, reset, set, clear, preset, d0, d1,
    output reg q = START
);
  reg  held = START;
  wire low = clear || reset && !preset, high = preset || set;

  always @(posedge clock0 or posedge clear or posedge preset)
    if (low) {q, held} <= 0;
    else if (high) {q, held} <= 3;
    else if (enable0 && $time > 0) {q, held} <= {d0, d1};  // a clock's first level is no edge

  always @(posedge clock1)
    if (low) q <= 0;
    else if (high) q <= 1;
    else if (enable1 && $time > 0) q <= ALIGNED ? held : d1;
endmodule

// As Lattice and Gowin have it: both bits are sampled at a rise, and go out two cycles later.
module tlctwin_late_ddr #(
    parameter [0:0] START = 0
) (
    input wire clock, clear, d0, d1,
    output wire q
);
  wire [1:0] late;
  tlctwin_register #(2, 2, {2{START}}) stages (clock, 1'b1, 1'b0, clear, {d1, d0}, late);
  tlctwin_ddr #(START, 1) ddr (clock, !clock, 1'b1, 1'b1, 1'b0, 1'b0, clear, 1'b0, late[0], late[1], q);
endmodule

// The levels at a rise and at the fall after it, both given at the next rise.
module tlctwin_ddr_input #(
    parameter [1:0] START = 0
) (
    input wire clock, clear, d,
    output wire q0, q1
);
  wire risen, fallen;
  tlctwin_register #(1, 1, START[0]) rise (clock, 1'b1, 1'b0, clear, d, risen);
  tlctwin_register #(1, 1, START[1]) fall (!clock, 1'b1, 1'b0, clear, d, fallen);
  tlctwin_register #(2, 1, START) both (clock, 1'b1, 1'b0, clear, {fallen, risen}, {q1, q0});
endmodule
