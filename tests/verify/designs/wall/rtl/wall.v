// Twelve chains of two TLC5941, decoded from one counter. It has no timescale and no initial values,
// it draws lint warnings, and it uses SystemVerilog's keywords as names. BUG plants a mistake.
`include "timing.vh"

module wall (CLOCK_50, nRST, enable, TLC_SIN, TLC_SCLK, TLC_XLAT, TLC_VPRG, TLC_BLANK, TLC_GSCLK, sda);
  parameter BUG = "none";
  parameter TABLE = "../data/levels.hex";
  input CLOCK_50, nRST, enable;
  output [12:1] TLC_SIN;
  output TLC_SCLK, TLC_XLAT, TLC_VPRG, TLC_BLANK, TLC_GSCLK;
  inout sda;

  reg [12:1] TLC_SIN;
  reg TLC_XLAT, TLC_VPRG, TLC_BLANK, shifting, counting, phase, correcting;
  reg [11:0] levels[0:31];
  reg [10:0] count;
  integer chain;
  initial $readmemh(TABLE, levels);

  wire [10:0] bits = (correcting ? 192 : 384) - (BUG == "early");
  wire [10:0] latch = bits + (BUG == "tsu1" ? 0 : `LATCH_AT);
  wire [10:0] light = bits + (BUG == "tsu5" ? `LATCH_AT : 8);
  wire [ 4:0] byte = BUG == "reversed" ? count / 12 : 31 - count / 12;
  wire [ 3:0] bit = 11 - count % 12;
  wire step = BUG == "fast" || phase;
  wire pulse = BUG == "fast" ? ~CLOCK_50 : phase;
  assign TLC_SCLK = shifting & pulse;
  assign TLC_GSCLK = counting & pulse;
  assign sda = 1'bz;

  always @(posedge CLOCK_50 or negedge nRST)
    if (!nRST) begin
      {phase, count, shifting, counting, TLC_XLAT, TLC_SIN} <= 0;
      {correcting, TLC_VPRG, TLC_BLANK} <= 3'b111;
    end else if (enable) begin
      phase <= !phase;
      if (step) begin
        count <= count + 1;
        for (chain = 1; chain <= 12; chain = chain + 1)
          TLC_SIN[chain] <= correcting | (count < bits && (levels[byte] + chain) >> bit & 1);
        shifting <= count < bits || (count == bits + 6 && !correcting);
        TLC_XLAT <= count == latch;
        counting <= !correcting && count >= light && count < light + 300;
        TLC_BLANK <= correcting || count < light - 1 || count > light + 300;
        if (correcting && count == latch + (BUG == "th3" ? 1 : BUG == "tsu3" ? 0 : 2)) TLC_VPRG <= 0;
        if (count == (correcting ? bits + 8 : light + 304)) {count, correcting} <= 0;
      end
    end
endmodule
