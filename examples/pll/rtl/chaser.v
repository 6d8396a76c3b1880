// One lit LED of 16, which moves on every 256 cycles.
module chaser (
    input wire clk,
    input wire rst,
    output reg sdi,
    output reg shifting,
    output reg le,
    output reg oe_n
);
  reg [7:0] step;
  reg [3:0] lit;

  always @(posedge clk)
    if (rst) begin
      {step, lit, sdi, shifting, le} <= 0;
      oe_n <= 1;
    end else begin
      {lit, step} <= {lit, step} + 1;
      sdi <= step == 15 - lit;
      shifting <= step < 16;
      le <= step == 18;
      oe_n <= step < 24;
    end
endmodule
