// An iCE40 that makes 24 MHz from its board's 12 MHz, and sends that clock to a TLC5926 through a DDR output.
module top #(
    parameter DIVF = 63  // 12 MHz * (DIVF + 1) / 32
) (
    input  wire clk_12mhz,
    output wire led_sdi,
    output wire led_clk,
    output wire led_le,
    output wire led_oe
);
  wire clk, locked, shifting;

  SB_PLL40_PAD #(.DIVR(0), .DIVF(DIVF), .DIVQ(5), .FILTER_RANGE(1)) pll (
      .PACKAGEPIN(clk_12mhz), .PLLOUTGLOBAL(clk), .LOCK(locked), .RESETB(1'b1), .BYPASS(1'b0)
  );

  chaser chaser (.clk(clk), .rst(!locked), .sdi(led_sdi), .shifting(shifting), .le(led_le), .oe_n(led_oe));

  // Low in the first half of a cycle and high in the second, so that it rises in the middle of each bit.
  SB_IO #(.PIN_TYPE(6'b010001)) clock_pad (
      .PACKAGE_PIN(led_clk), .OUTPUT_CLK(clk), .D_OUT_0(1'b0), .D_OUT_1(shifting)
  );
endmodule
