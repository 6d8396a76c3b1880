// Shows a ramp on three TLC5941: channel n has level n + offset.
`timescale 1ns / 1ps
module leds (
    input        clk,  // up to 50 MHz
    input [11:0] offset,
    output reg   led_sin   = 0,
    output reg   led_sclk  = 0,
    output reg   led_xlat  = 0,
    output reg   led_mode  = 1,
    output reg   led_blank = 1,
    output reg   led_gsclk = 0
);
  localparam PWM_STEPS = 256;  // a short cycle, for levels up to 255

  reg [10:0] step = 0;
  reg phase = 0;
  reg [11:0] base = 0;

  // Dot correction is sent once, all ones. After each frame's bits come the latch, the 193rd clock and the light.
  wire [10:0] bits = 48 * (led_mode ? 6 : 12);
  wire [11:0] level = base + 47 - step / 12;
  wire lit = !led_mode && step > bits + 2 && step < bits + 3 + PWM_STEPS;

  always @(posedge clk) begin
    phase     <= !phase;
    led_sin   <= led_mode || step < bits && level[11-step%12];
    led_sclk  <= phase && (step < bits || step == bits + 2 && !led_mode);
    led_xlat  <= step == bits + 1 && !phase;
    led_blank <= !lit;
    led_gsclk <= lit && phase;
    if (phase) step <= step + 1;
    if (phase && step == bits + 3 + PWM_STEPS) {step, led_mode, base} <= {12'd0, offset};
  end
endmodule
