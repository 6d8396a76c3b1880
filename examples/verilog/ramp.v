// Shows a moving ramp on a chain of TLC5941. It has a classic bug, which `define FIXED mends.
module ramp #(
    parameter CHIPS = 3,
    parameter STEP  = 85   // levels from one channel to the next
) (
    input      clk,        // up to 50 MHz
    input      rst,
    output reg led_sin   = 0,
    output reg led_sclk  = 0,
    output reg led_xlat  = 0,
    output reg led_mode  = 1,
    output reg led_blank = 1,
    output reg led_gsclk = 0
);
  localparam CHANNELS = 16 * CHIPS;
  localparam START = 0, DATA = 1, CLOCK = 2, SETTLE = 3, LATCH = 4, UNLATCH = 5, LEAVE_DC = 6, EXTRA_CLOCK = 7, SHOW = 8;

  reg [ 3:0] state = START;
  reg [15:0] channel;
  reg [ 3:0] bit_index;
  reg [11:0] frame = 0;
  reg [13:0] tick;

  // MODE high selects dot correction: 6 bits a channel, all ones here. MODE low selects 12 bits of grayscale.
  wire [ 3:0] top_bit = led_mode ? 5 : 11;
  wire [11:0] word = led_mode ? 63 : (channel + frame) % CHANNELS * STEP;

  always @(posedge clk) begin
    led_sclk <= 0;
    case (state)
      START: begin
        channel   <= CHANNELS - 1;
        bit_index <= top_bit;
        tick      <= 0;
        state     <= DATA;
      end
      DATA: begin
        led_sin <= word[bit_index];
        state   <= CLOCK;
      end
      CLOCK: begin
        led_sclk  <= 1;
        bit_index <= bit_index == 0 ? top_bit : bit_index - 1;
        if (bit_index == 0) channel <= channel - 1;
        state <= bit_index == 0 && channel == 0 ? SETTLE : DATA;
      end
      SETTLE: state <= LATCH;
      LATCH: begin
        led_xlat <= 1;
        state    <= UNLATCH;
      end
      UNLATCH: begin
        led_xlat <= 0;
`ifndef FIXED
        led_mode <= 0;  // The bug: MODE moves on the same clock as XLAT.
`endif
        state <= led_mode ? LEAVE_DC : EXTRA_CLOCK;
      end
      LEAVE_DC: begin
        led_mode <= 0;
        state    <= START;
      end
      EXTRA_CLOCK: begin  // the datasheet's 193rd clock
        led_sclk  <= 1;
        led_blank <= 0;
        state     <= SHOW;
      end
      SHOW: begin
        tick <= tick + 1;
        if (tick < 2 * 4096) led_gsclk <= ~led_gsclk;
        else begin
          led_blank <= 1;
          frame     <= frame + 1;
          state     <= START;
        end
      end
    endcase

    if (rst) begin
      {led_sclk, led_xlat, led_gsclk} <= 0;
      {led_mode, led_blank} <= 2'b11;
      frame <= 0;
      state <= START;
    end
  end
endmodule
