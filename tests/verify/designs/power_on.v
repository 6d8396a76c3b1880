// One TLC5926, whose CLK and OE rest high. No register has an initial value, unless the reset is IGNORED.
module sender (input clk, rst, output sdi, output reg sck, le, output oe_n);
  reg [8:0] n;
  reg [11:0] state;
  localparam DARK = 12'h5a5;  // which a random start hardly ever hits
  assign sdi = 1;
`ifdef DECODED
  assign oe_n = state == DARK;
`else
  assign oe_n = state[0];
`endif

`ifdef SYNCHRONISED
  reg [1:0] delayed;
  always @(posedge clk) delayed <= {delayed[0], rst};
  wire reset = delayed[1];
`elsif IGNORED  // The first bit is clocked at once, and CLK is still high when the reset ends.
  wire reset = 0;
`ifndef ZEROS
  initial {n, sck, le, state} = DARK;
`endif
`else
  wire reset = rst;
`endif

  always @(posedge clk)
    if (reset) begin
      {n, sck, le} <= {9'd496, 2'b10};
`ifdef LIT
      state <= 0;
`else
      state <= DARK;
`endif
    end else begin
      n     <= n + 1;
      sck   <= n < 256 ? n[3:0] < 12 : sck && n >= 496 && n < 500;
      le    <= n == 300;
      state <= n < 320 || n >= 480 ? DARK : 0;
    end
endmodule

module bench;
  reg clk = 0, rst = 1;
  always #5000 clk = !clk;
  initial #30000 rst = 0;
  sender sender (.clk(clk), .rst(rst));
endmodule
