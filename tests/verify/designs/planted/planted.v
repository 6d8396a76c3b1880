// Four frames of 5 bits, round and round, on two TLC5941 from a clock of 125 MHz. bug.hex plants one bug, or none.
module planted (
    input clk,
    input rst,
    output sin,
    output reg sclk, xlat, mode, blank, gsclk
);
  localparam
    NONE = 0,
    // Data.
    LSB_FIRST = 1, CHANNELS_REVERSED = 2, CHIPS_SWAPPED = 3, STUCK_BIT = 4, INVERTED = 5, BIT_SHORT = 6,
    CLOCK_AFTER_DATA = 7, WORDS_OF_16 = 8, FRAME_SKIPPED = 9, FRAME_FROZEN = 10, WRONG_CORRECTION = 11,
    ONE_CORRECTION_ZERO = 12,
    // Timing.
    SCLK_HIGH_SHORT = 13, SCLK_TOO_FAST = 14, DATA_WITH_CLOCK = 15, XLAT_EARLY = 16, XLAT_NARROW = 17,
    MODE_WITH_XLAT = 18, GSCLK_WITH_BLANK = 19, GSCLK_NARROW = 20, CLOCK_IN_LATCH = 21,
    // Liveness.
    BLANK_STUCK = 22, NO_GSCLK = 23, CORRECTION_ZERO = 24, HANGS_AT_256 = 25, NEVER_LATCHES = 26,
    HALF_A_CYCLE = 27, MODE_STUCK = 28,
    // Power-on.
    BLANK_RESETS_LOW = 29, NO_CORRECTION = 30, LIT_BEFORE_PICTURE = 31, SIN_UNDRIVEN = 32, FRAME_NOT_RESET = 33;
  localparam START = 0, DATA = 1, CLOCK = 2, SETTLE = 3, LATCH = 4, UNLATCH = 5, LEAVE_DC = 6, EXTRA_CLOCK = 7,
    UNBLANK = 8, GSCLK_HIGH = 9, GSCLK_LOW = 10, BLANK = 11, HUNG = 12;

  reg [7:0] planted_bug[0:0];
  initial $readmemh("bug.hex", planted_bug);
  wire [7:0] bug = planted_bug[0];

  reg data, extra_sent;
  reg [3:0] state, hold, bit_index;
  reg [4:0] channel;
  reg [5:0] count;
  reg [8:0] frame;
  assign sin = bug == SIN_UNDRIVEN ? 1'bz : data;

  wire [4:0] source = bug == CHANNELS_REVERSED ? channel ^ 15 : bug == CHIPS_SWAPPED ? channel ^ 16 : channel;
  wire [1:0] picture = bug == FRAME_FROZEN && frame > 1 ? 1 : frame[1:0];
  wire [4:0] right_level = 3 * source + 7 * picture;
  wire [4:0] level = bug == INVERTED ? ~right_level : bug == STUCK_BIT ? right_level & ~5'd4 : right_level;
  wire dark = bug == CORRECTION_ZERO || (bug == ONE_CORRECTION_ZERO && channel == 20);
  wire [15:0] word = !mode ? level : dark ? 0 : bug == WRONG_CORRECTION ? 41 : 40;
  wire [3:0] top_bit = mode ? 5 : bug == WORDS_OF_16 ? 15 : 11;
  wire next_bit = word[bug == LSB_FIRST && !mode ? top_bit - bit_index : bit_index];
  wire last_bit = channel == 0 && bit_index == (bug == BIT_SHORT && !mode);
  wire one_more = bug == CLOCK_AFTER_DATA && !mode && !extra_sent;

  task go(input [3:0] next, input [3:0] clocks);
    {state, hold} <= {next, clocks - 4'd1};
  endtask

  always @(posedge clk)
    if (rst) begin
      {data, sclk, xlat, gsclk} <= 0;
      mode  <= bug != NO_CORRECTION;
      blank <= bug != BLANK_RESETS_LOW;
      if (bug != FRAME_NOT_RESET) frame <= 0;
      go(START, 2);
    end else if (hold != 0) hold <= hold - 1;
    else
      case (state)
        START: begin
          {channel, bit_index, count, extra_sent} <= {5'd31, top_bit, 6'd0, 1'b0};
          go(bug == HANGS_AT_256 && frame[8] ? HUNG : DATA, 2);
        end
        DATA: begin
          sclk <= 0;
          if (bug != DATA_WITH_CLOCK) data <= next_bit;
          go(CLOCK, bug == SCLK_TOO_FAST ? 2 : bug == SCLK_HIGH_SHORT ? 4 : 3);
        end
        CLOCK: begin
          sclk <= 1;
          if (bug == DATA_WITH_CLOCK) data <= next_bit;
          if (last_bit) extra_sent <= 1;
          else {channel, bit_index} <= bit_index == 0 ? {channel - 5'd1, top_bit} : {channel, bit_index - 4'd1};
          go(last_bit && !one_more ? SETTLE : DATA, bug == SCLK_HIGH_SHORT ? 1 : 2);
        end
        SETTLE: begin
          sclk <= 0;
          go(LATCH, bug == XLAT_EARLY ? 1 : 2);
        end
        LATCH: begin
          xlat <= bug != NEVER_LATCHES;
          if (bug == CLOCK_IN_LATCH && !mode) go(EXTRA_CLOCK, 3);
          else go(UNLATCH, bug == XLAT_NARROW ? 2 : 3);
        end
        UNLATCH: begin
          xlat <= 0;
          if (bug == MODE_WITH_XLAT) mode <= 0;
          go(mode ? LEAVE_DC : EXTRA_CLOCK, 2);
        end
        LEAVE_DC: begin
          mode <= bug == MODE_STUCK;
          go(bug == LIT_BEFORE_PICTURE ? UNBLANK : START, 2);
        end
        EXTRA_CLOCK: begin
          sclk <= 1;
          go(UNBLANK, 3);
        end
        UNBLANK: begin
          {sclk, xlat} <= 0;
          blank <= bug == BLANK_STUCK;
          go(GSCLK_HIGH, bug == GSCLK_WITH_BLANK ? 1 : 4);
        end
        GSCLK_HIGH: begin
          gsclk <= bug != NO_GSCLK;
          count <= count + 1;
          go(GSCLK_LOW, bug == GSCLK_NARROW ? 1 : 3);
        end
        GSCLK_LOW: begin
          gsclk <= 0;
          go(count == (bug == HALF_A_CYCLE ? 16 : 32) ? BLANK : GSCLK_HIGH, bug == GSCLK_NARROW ? 7 : 5);
        end
        BLANK: begin
          blank <= 1;
          frame <= frame + (bug == FRAME_SKIPPED && frame == 5 ? 2 : 1);
          go(START, 3);
        end
      endcase
endmodule
