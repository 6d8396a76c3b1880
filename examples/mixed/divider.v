// `tick` is high for one clock in every PERIOD.
module divider #(
    parameter PERIOD = 1
) (
    input  clk,
    input  rst,
    output tick
);
  reg [15:0] count;
  assign tick = count == PERIOD - 1;
  always @(posedge clk) count <= rst || tick ? 0 : count + 1;
endmodule
