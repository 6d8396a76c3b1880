// Reads its levels from a block RAM that is not part of it.
module read_port (
    input clk, rst,
    output [7:0] ram_addr,
    input [11:0] ram_data,
    output sin, sclk, xlat, mode, blank, gsclk
);
  refresh refresh (clk, rst, , ram_addr, ram_data, sin, sclk, xlat, mode, blank, gsclk);
endmodule
