// Four rows on one TLC5924, with the control pins on one vector.
module sign
  import sign_pkg::*;
(
    input  logic       clk_10mhz,
    input  logic       pixel_clk,
    input  logic       \rst-all ,
    input  logic [3:0] seed,
    output logic       \data.out ,
    output logic [0:3] control,     // clock, latch, mode, not blank
    output logic [3:0] row
);
  logic [8:0] tick;
  logic [1:0] line;
  logic trimming, alive = 0;
  word_t word;
  assign word = word_t'(seed) << 4 * line;
  wire [8:0] last = trimming ? 224 : 32;

  always_ff @(posedge pixel_clk) alive <= 1;

  always_ff @(posedge clk_10mhz)
    if (\rst-all || !alive) {tick, line, trimming, control, \data.out , row} <= {11'd0, 1'b1, 4'b0010, 5'd0};
    else begin
      tick <= tick + 1;
      \data.out  <= trimming || word[15-tick[4:1]];
      control <= {tick < last && tick[0], tick == last + 1, trimming, !trimming && tick > 40 && tick < 140};
      if (!trimming && tick == (`ROW_AT)) row <= 1 << line;
      if (tick == last + 128) {tick, line, trimming} <= {9'd0, line + 2'(!trimming), 1'b0};
    end
endmodule
