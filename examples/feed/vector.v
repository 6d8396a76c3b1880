// The whole frame is one input, with channel 0 in its lowest bits.
module vector (
    input clk, rst,
    input [48*12-1:0] levels,
    output sin, sclk, xlat, mode, blank, gsclk
);
  wire [7:0] channel;
  refresh refresh (clk, rst, , channel, levels[12*channel+:12], sin, sclk, xlat, mode, blank, gsclk);
endmodule
