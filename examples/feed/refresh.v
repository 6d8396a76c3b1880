// Refreshes a chain of TLC5941 for ever. Every design in this folder uses it, and differs only in its way in.
module refresh #(
    parameter CHIPS = 3
) (
    input             clk,
    input             rst,
    output            frame_start,  // for one clock, before the first level of a frame is read
    output reg [ 7:0] channel = 0,
    input      [11:0] level,        // of `channel`, at most one clock later
    output reg        sin     = 0,
    output reg        sclk    = 0,
    output reg        xlat    = 0,
    output reg        mode    = 1,
    output reg        blank   = 1,
    output reg        gsclk   = 0
);
  localparam START = 0, FETCH = 1, DATA = 2, CLOCK = 3, SETTLE = 4, LATCH = 5, UNLATCH = 6, LEAVE_DC = 7, EXTRA = 8, SHOW = 9;

  reg  [ 3:0] state = START;
  reg  [ 3:0] bit_index;
  reg  [13:0] tick;
  wire [ 3:0] top_bit = mode ? 5 : 11;
  assign frame_start = state == START;

  always @(posedge clk) begin
    sclk <= 0;
    case (state)
      START: begin
        channel   <= 16 * CHIPS - 1;
        bit_index <= top_bit;
        tick      <= 0;
        state     <= FETCH;
      end
      FETCH: state <= DATA;
      DATA: begin
        sin   <= mode | level[bit_index];  // full dot correction comes first
        state <= CLOCK;
      end
      CLOCK: begin
        sclk      <= 1;
        bit_index <= bit_index == 0 ? top_bit : bit_index - 1;
        if (bit_index == 0 && channel != 0) channel <= channel - 1;
        state <= bit_index != 0 ? DATA : channel != 0 ? FETCH : SETTLE;
      end
      SETTLE: state <= LATCH;
      LATCH: {xlat, state} <= {1'b1, UNLATCH[3:0]};
      UNLATCH: {xlat, state} <= {1'b0, mode ? LEAVE_DC[3:0] : EXTRA[3:0]};
      LEAVE_DC: {mode, state} <= {1'b0, START[3:0]};
      EXTRA: {sclk, blank, state} <= {2'b10, SHOW[3:0]};
      SHOW: begin
        tick <= tick + 1;
        if (tick < 2 * 4096) gsclk <= ~gsclk;
        else {blank, state} <= {1'b1, START[3:0]};
      end
    endcase

    if (rst) {sclk, xlat, gsclk, mode, blank, state} <= {5'b00011, START[3:0]};
  end
endmodule
