// One TLC5916 on a copy of the clock. Its data and LE change on the falling edge.
module forwarded #(
    parameter WAY = 0  // 0: a gate; 1: a DDR cell; 2: a gate that shuts too soon; 3: a divided clock
) (
    input clk,
    input [7:0] lamps,
    output sck,
    output reg sdi = 0, le = 0, oe_n = 1
);
  reg divided = 0, enable = 0, early = 0;
  reg [3:0] step = 0;
  wire clock = WAY == 3 ? divided : clk;
  always @(posedge clk) divided <= !divided;
  always @(posedge clock) {step, early} <= {step + 4'd1, step < 8};
  always @(negedge clock) begin
    {enable, le, sdi} <= {early, step == 11, lamps[step[2:0]]};
    if (step == 13) oe_n <= 0;
  end

  generate
    if (WAY == 1) SB_IO #(.PIN_TYPE(6'b010001)) pad (.PACKAGE_PIN(sck), .OUTPUT_CLK(clk), .D_OUT_0(early), .D_OUT_1(1'b0));
    else assign sck = clock & (WAY == 2 ? step < 7 : enable);
  endgenerate
endmodule
