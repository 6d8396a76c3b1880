// A memory that is written at any address. A swap shows it from the next frame on.
module write_port (
    input clk, rst,
    input [5:0] fb_addr,
    input [11:0] fb_data,
    input fb_we, fb_swap,
    output sin, sclk, xlat, mode, blank, gsclk
);
  reg [11:0] memory[0:127], level;
  reg front = 0, pending = 0, has_frame = 0;
  wire [7:0] channel;
  wire frame_start;

  always @(posedge clk) begin
    if (fb_we) memory[{!front, fb_addr}] <= fb_data;
    if (frame_start && pending) {front, pending, has_frame} <= {!front, 2'b01};
    if (fb_swap) pending <= 1;
    level <= has_frame ? memory[{front, channel[5:0]}] : 0;
  end

  refresh refresh (clk, rst, frame_start, channel, level, sin, sclk, xlat, mode, blank, gsclk);
endmodule
