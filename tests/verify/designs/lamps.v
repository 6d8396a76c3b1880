// Two TLC5926 with no buffer: each word goes straight out, and `last` latches. It does nothing until it is fed.
module lamps #(
    parameter HANG = 0  // stops after so many frames
) (
    input clk, rst,
    input [7:0] px_data,
    input px_valid, px_last,
    output px_ready,
    output reg sdi = 0, sck = 0, le = 0, oe_n = 1
);
  reg [31:0] frame = 0;
  reg [15:0] frames = 0;
  reg [7:0] step = 0;
  reg [1:0] words = 0;
  assign px_ready = step == 0 && (HANG == 0 || frames != HANG);

  always @(posedge clk)
    if (step == 0) begin
      if (px_valid && px_ready) begin
        frame <= {px_data, frame[31:8]};
        words <= px_last ? 0 : words + 1;
        if (px_last && words == 3) step <= 1;
      end
    end else begin
      step <= step == 200 ? 0 : step + 1;
      sck  <= step <= 128 && step % 4 >= 2;
      le   <= step == 131 || step == 132;
      if (step <= 128 && step % 4 == 1) {sdi, frame} <= {frame, 1'b0};
      if (step == 135) {oe_n, frames} <= {1'b0, frames + 16'd1};
    end
endmodule
