// The signals of cases.py. Each case is in a block of its own, and each change of its `q` is printed.
`timescale 1ps / 1ps
`default_nettype none

module bench;
  reg clk = 0;
  always #25000 clk = !clk;

  reg [73:0] steps[0:255];
  initial $readmemh("steps.hex", steps);
  reg [7:0] step = 0;
  always @(posedge clk) if (step != 255) step <= step + 1;
  wire [63:0] d;
  wire [3:0] wa, ra;
  wire [3:0] ones = 15;
  wire we, re;
  assign {re, we, wa, ra, d} = steps[step];

  // Clocks are printed at the start, and again when any drift would show.
  reg watched = 1;
  initial begin
    #13_000_000 watched = 0;
    #139_000_000 watched = 1;
    #2_000_000 $finish;
  end

  reg reset = 0, stopped = 0;
  initial begin
    #3_010_000 reset = 1;
    #500_000 reset = 0;
    #3_000_000 stopped = 1;
    #1_000_000 stopped = 0;
  end

`include "cases.vh"
endmodule
