// Bare wires, for the pin driver to drive and a chain to watch.
module wires (
    input sin, sclk, xlat, mode, blank, gsclk, dcprg, sout, xerr,
    input [2:0] lanes, back,
    input [4:1] control
);
  header header (.strobe(control[2]));
endmodule

module header (input strobe);
  wire strobe_n = !strobe;
endmodule
