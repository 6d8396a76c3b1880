// A design with its own testbench: one TLC5926, and no ports at the top.
module pusher (input clk, output reg sdi = 0, output sck, output reg le = 0, output oe_n);
  reg [7:0] tick = 0;
  always @(posedge clk) begin
    tick <= tick + 1;
    sdi  <= 16'hbeef >> (15 - tick[5:2]);
    le   <= tick == 70 || tick == 71;
  end
  assign sck  = tick < 65 && tick[1:0] == 3;
  assign oe_n = !tick[7];
endmodule

module bench;
  reg clk = 0;
  always #12.5 clk = !clk;
  pusher \the-dut (.clk(clk));

  integer log;
  initial begin
    $dumpfile("waves/bench.vcd");
    $dumpvars(0, bench);
    log = $fopen("bench.log");
    #20000 $fdisplay(log, "%0d", bench.\the-dut .tick);
`ifdef STOP
    $stop;
`else
    $finish;
`endif
  end
endmodule
