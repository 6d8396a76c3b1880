// Shows one pattern on each chip of a chain of TLC5926.
module badge #(
    parameter CHIPS = 2,
    parameter [15:0] PATTERN = 16'h8421
) (
    input  clk,  // up to 50 MHz
    input  rst,
    output led_sdi,
    output led_clk,
    output led_le,
    output led_oe_n
);
  shifter #(
      .CHANNELS(16 * CHIPS)
  ) chain (
      .clk(clk),
      .rst(rst),
      .bits({CHIPS{PATTERN}}),
      .sdi(led_sdi),
      .sck(led_clk),
      .le(led_le),
      .oe_n(led_oe_n)
  );
endmodule
