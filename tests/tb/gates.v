// One TLC5926, with four ways to make its clock. Only the first has a runt, at the end of each frame.
module gates (
    input      clk,
    output     gated_high, gated_low, forwarded,
    output reg registered = 0, sdi = 0, le = 0,
    output     oe
);
  reg [5:0] n = 0;
  reg early = 0, late = 0, lit = 0;
  always @(posedge clk) begin
    n <= n + 1;
    early <= n >= 4 && n < 20;
    registered <= 1;  // a default that the next line overrules
    if (n >= 32 || !n[0]) registered <= 0;
    le <= 0;
    if (n == 40 || n == 41) le <= 1;
    if (n == 44) lit <= 1;
  end
  always @(negedge clk) {late, sdi} <= {early, 1'b1};
  assign gated_high = clk & early;
  assign gated_low = clk & late;
  assign forwarded = clk;
  assign oe = lit ? 1'b0 : 1'bz;
  initial #1000000 $finish;
endmodule
