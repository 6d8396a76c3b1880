// Runs `host` in a simulator, with a module in the place of each cover and each assertion.
module witness;
  parameter CYCLES = 1;
  reg clk = 0;
  host host (clk);
  initial repeat (2 * CYCLES) #1 clk = !clk;
endmodule

module watch_cover (input A, EN);
  reg told = 0;
  initial $display("cover %m");
  always @(posedge witness.clk) if (!told && EN && A) begin
    told = 1;
    $display("reached %m");
  end
endmodule

module watch_assert (input A, EN);
  always @(posedge witness.clk) if (EN !== 0 && A !== 1) $display("broken %m");
endmodule
