// A frame comes by SPI, channel 0 first, and shows once the host lets go of the select line.
module spi (
    input clk, rst,
    input host_select, host_strobe, host_bit,
    output sin, sclk, xlat, mode, blank, gsclk
);
  reg [48*12-1:0] incoming = 0, frame = 0;
  reg [2:0] strobes = 0;
  wire [7:0] channel;
  wire frame_start;

  always @(posedge clk) begin
    strobes <= {strobes[1:0], host_strobe};
    if (host_select && strobes[2:1] == 2'b01) incoming <= {incoming, host_bit};
    if (frame_start && !host_select) frame <= incoming;
  end

  refresh refresh (clk, rst, frame_start, channel, frame[12*(47-channel)+:12], sin, sclk, xlat, mode, blank, gsclk);
endmodule
