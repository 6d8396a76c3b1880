// Models of the blocks for which Yosys's library has none that can be simulated.
`timescale 1ps / 1ps

// The ideal clock that the dividers ask for. Until it locks it runs three times too fast.
module tlctwin_pll #(
    parameter MULTIPLY = 1,
    parameter DIVIDE = 1,
    parameter LOCK_TIME = 0
) (
    input wire reference,
    input wire running,
    output reg clock = 0,
    output reg locked = 0
);
  time rise, half_period;
  initial begin
    @(negedge reference) rise = $time;
    @(negedge reference) half_period = (($time - rise) * DIVIDE + 2 * MULTIPLY - 1) / (2 * MULTIPLY);
    wait (running);
    while ($time < LOCK_TIME) #(half_period / 3) clock = !clock;
    locked = 1;
    forever #(half_period) clock = !clock;
  end
endmodule

// An iCE40's I/O cell as a registered output, plain or inverted.
module tlctwin_output #(
    parameter [5:0] TYPE = 0
) (
    input  wire clock, enable, level,
    output wire pad
);
  reg held = 0;
  always @(posedge clock) if (enable) held <= level;
  assign pad = TYPE[5:2] == 4'b0101 ? held : TYPE[5:2] == 4'b0111 ? !held : 1'bx;
endmodule

// The block RAM of an ECP5 or a Gowin: 2048 bytes, and two ports of any width.
// An address counts bits, eight to a byte. On a port of several bytes, its lowest bits say which to write.
module tlctwin_ram #(
    parameter BYTE = 9,
    parameter WIDTH_A = 18,
    parameter WIDTH_B = 18,
    parameter [2048*9-1:0] INIT = 0
) (
    input wire clock_a, enable_a, write_a, reset_a,
    input wire [13:0] address_a,
    input wire [35:0] in_a,
    output reg [35:0] out_a = 0,
    input wire clock_b, enable_b, write_b, reset_b,
    input wire [13:0] address_b,
    input wire [35:0] in_b,
    output reg [35:0] out_b = 0
);
  reg [8:0] bytes[0:2047];
  integer n;
  initial for (n = 0; n < 2048; n = n + 1) bytes[n] = INIT[n*BYTE+:BYTE];

  function automatic [35:0] fetch(input integer width, input [13:0] address);
    integer lanes, lane;
    begin
      lanes = width / BYTE;
      fetch = lanes == 0 ? bytes[address/8] >> (address % 8 / width * width) : 0;
      for (lane = 0; lane < lanes; lane = lane + 1) fetch[lane*BYTE+:BYTE] = bytes[address/8/lanes*lanes+lane];
    end
  endfunction

  task store(input integer width, input [13:0] address, input [35:0] data);
    integer lanes, part;
    begin
      lanes = width / BYTE;
      for (part = 0; part < 4; part = part + 1)
        if (lanes == 0 && part < width) bytes[address/8][address%8/width*width+part] <= data[part];
        else if (part < lanes && (lanes == 1 || address[part]))
          bytes[address/8/lanes*lanes+part] <= data[part*BYTE+:BYTE];
    end
  endtask

  always @(posedge clock_a) begin
    if (enable_a && write_a) store(WIDTH_A, address_a, in_a);
    else if (enable_a) out_a <= fetch(WIDTH_A, address_a);
    if (reset_a) out_a <= 0;
  end

  always @(posedge clock_b) begin
    if (enable_b && write_b) store(WIDTH_B, address_b, in_b);
    else if (enable_b) out_b <= fetch(WIDTH_B, address_b);
    if (reset_b) out_b <= 0;
  end
endmodule
