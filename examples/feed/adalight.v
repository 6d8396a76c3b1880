// Adalight over a serial line, into one buffer. A byte is the top of a level.
module adalight #(
    parameter CLOCK = 50_000_000,
    parameter BAUD  = 2_000_000
) (
    input clk, rst,
    input uart_rx,
    output sin, sclk, xlat, mode, blank, gsclk
);
  localparam BIT = CLOCK / BAUD, HEADER = 6;
  reg [15:0] timer = 0;
  reg [3:0] bits_left = 0;
  reg [7:0] received, position = 0;
  reg [48*8-1:0] frame = 0;
  wire [7:0] channel;
  wire [7:0] magic = "Ada" >> 8 * (2 - position);

  always @(posedge clk)
    if (bits_left == 0) begin
      if (!uart_rx) {bits_left, timer} <= {4'd9, 16'd3 * BIT[15:0] / 16'd2};
    end else if (timer != 0) timer <= timer - 1;
    else if (bits_left != 1) {received, bits_left, timer} <= {uart_rx, received[7:1], bits_left - 4'd1, BIT[15:0] - 16'd1};
    else begin  // in the stop bit
      bits_left <= 0;
      if (position >= HEADER) frame[8*(position-HEADER)+:8] <= received;
      position <= (position < 3 && received != magic) || position == HEADER + 47 ? 0 : position + 1;
    end

  refresh refresh (clk, rst, , channel, {frame[8*channel+:8], 4'b0}, sin, sclk, xlat, mode, blank, gsclk);
endmodule
