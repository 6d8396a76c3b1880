// Shows each word of a stream on one TLC5926. A word may stall at any bit. The parameters plant bugs.
module stream #(
    parameter RARE = 0,       // one word loses its last bit
    parameter LATE = 0,       // the latch of this frame comes with a clock
    parameter STALL = 0,      // a stall at one bit changes the data with the clock
    parameter DIMS = 0,       // OE pulses while a word is shifted
    parameter LATCHES = 1
) (
    input clk, rst,
    input [15:0] word,
    input valid, stall,
    output ready,
    output reg sdi, sck, le, oe_n
);
  reg [15:0] held;
  reg [9:0] frames;
  reg [4:0] left;
  reg [2:0] state;
  assign ready = state == 0;

  always @(posedge clk) begin
    case (state)
      0: if (valid) {held, left, state} <= {word, RARE && word == 16'hbeef ? 5'd15 : 5'd16, 3'd1};
      1: {sdi, held, state} <= {held, 1'b0, 3'd2};
      2: if (!stall || STALL && left == 7) {sck, sdi, left, state} <= {1'b1, sdi ^ stall, left - 5'd1, 3'd3};
      3: {sck, state} <= {1'b0, left == 0 ? 3'd4 : 3'd1};
      4: {le, state} <= {LATCHES != 0, 3'd5};
      5: {le, sck, state} <= {1'b0, LATE != 0 && frames == LATE, 3'd6};
      default: {oe_n, sck, frames, state} <= {LATCHES == 0, 1'b0, frames + 10'd1, 3'd0};
    endcase
    if (DIMS && state == 1 && frames != 0) oe_n <= left != 9;
    if (rst) {sdi, sck, le, oe_n, frames, state} <= {4'b0001, 13'd0};
  end
endmodule
