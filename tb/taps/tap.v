// The tap. It knows nothing of the chips; tap.py is its other half.
`timescale 1ps / 1ps

// Records every change of the pins in a file.
module tlctwin_tap #(
    parameter WIRES = 1,
    parameter LANES = 1,
    parameter DEPTH = 0,  // of the playback; 0 for none
    parameter DUMP  = 0   // on Icarus, record with the simulator's own VCD dump
) (
    input wire [WIRES-1:0] pins,
    input wire shift_clock,
    input wire pwm_clock,
    output wire [LANES-1:0] sout,
    output wire xerr
);
  // A record is the time, and then the levels and the unknown flags of each 32 wires.
  localparam RECORDED = (WIRES + LANES + 32) / 32 * 32;
  wire [RECORDED-1:0] wires = {xerr, sout, pins};
  wire [WIRES:0] dumped = {1'b1, pins};  // the leading 1 keeps each line whole
  reg [8*256-1:0] folder, path;
  reg [63:0] now;
  reg [63:0] records  /*verilator public_flat_rd*/;  // so far, which shows whether any was lost
  integer file;

  initial begin
    if ($value$plusargs("TLCTWIN_JOB=%s", folder)) $sformat(path, "%0s/pins", folder);
    file = $fopen(path, "ab");
`ifndef VERILATOR
    records = 0;
    if (DUMP) begin
      $sformat(path, "%0s/pins.vcd", folder);
      $dumpfile(path);
      $dumpvars(0, dumped);
    end else
      forever begin  // an `always` could run before the file is open
        now = $time;
        $fwrite(file, "%u%z", now, wires);
        records = records + 1;
        @(wires);
      end
`endif
  end

`ifndef VERILATOR
  reg [63:0] alone;  // how long to run without cocotb; cocotb_main.cpp does this for Verilator
  initial if ($value$plusargs("TLCTWIN_ALONE=%d", alone)) #(alone - 1) $finish;
`else
  // As combinational logic this needs no pass of the scheduler of its own. It is in cocotb_main.cpp.
  import "DPI-C" function longint tlctwin_record(int file, longint now, bit [RECORDED-1:0] wires, int groups);
  always @* records = tlctwin_record(file, $time, wires, RECORDED / 32);
  // This never happens. But what feeds an event is evaluated between a clock edge and its registers too, where a runt is.
  always @(posedge records[63]) $finish;
`endif

  generate
    if (DEPTH != 0) begin : loop
      tlctwin_playback #(WIRES, LANES, DEPTH) playback (pins, shift_clock, pwm_clock, sout, xerr);
    end else begin : no_loop
      assign sout = 0;
      assign xerr = 1;
    end
  endgenerate
endmodule

// Drives SOUT and XERR.
module tlctwin_playback #(
    parameter WIRES = 1,
    parameter LANES = 1,
    parameter DEPTH = 1
) (
    input wire [WIRES-1:0] pins,
    input wire shift_clock,
    input wire pwm_clock,
    output reg [LANES-1:0] sout = 0,
    output reg xerr = 1
);
  // The plan, which Python loads. It is void once `wake` rises.
  reg [DEPTH*LANES-1:0] bits  /*verilator public_flat_rw*/ = 0;
  reg [31:0] bits_left  /*verilator public_flat_rw*/ = 0;
  reg [31:0] delay  /*verilator public_flat_rw*/ = 0;
  reg [31:0] pwm_left  /*verilator public_flat_rw*/ = 0;
  reg [WIRES-1:0] watched  /*verilator public_flat_rw*/ = 0;
  reg [WIRES-1:0] seen  /*verilator public_flat_rw*/ = 0;
  reg spent  /*verilator public_flat_rw*/ = 0;
  wire wake  /*verilator public_flat_rd*/ = spent || (pins & watched) !== seen;

  reg [LANES:0] launched = 0;  // the top bit toggles with each
  wire [LANES:0] landed;
  tlctwin_delay #(LANES + 1) flight (launched, delay, landed);
  always @(posedge shift_clock)
    if (bits_left != 0) begin
      bits_left = bits_left - 1;
      launched  = {!launched[LANES], bits[bits_left*LANES+:LANES]};
      if (bits_left == 0) spent = 1;
    end

  always @(posedge pwm_clock)
    if (pwm_left != 0) begin
      pwm_left = pwm_left - 1;
      if (pwm_left == 0) spent = 1;
    end

  // Changes that Python times itself. They overrule a bit that lands at the same instant.
  reg [63:0] told_at  /*verilator public_flat_rw*/ = 0;
  reg [LANES-1:0] told_sout  /*verilator public_flat_rw*/ = 0;
  reg told_xerr  /*verilator public_flat_rw*/ = 1;
  always @(landed or told_at or told_sout) sout <= $time == told_at ? told_sout : landed[LANES-1:0];
  always @(told_xerr) xerr <= told_xerr;
endmodule

// A transport delay. The level at time 0 passes at once.
module tlctwin_delay #(
    parameter WIDTH = 1
) (
    input wire [WIDTH-1:0] early,
    input wire [31:0] delay,
    output reg [WIDTH-1:0] late
);
`ifdef VERILATOR  // whose `<= #delay` cannot have two values in flight
  initial late = 0;  // also where other registers start at random
  task automatic fly(input [WIDTH-1:0] value);
    #(delay) late = value;
  endtask

  always @(early)
    if ($time == 0 || delay == 0) late = early;
    else
      fork
        fly(early);
      join_none
`else
  initial
    forever begin
      late <= #($time == 0 ? 0 : delay) early;
      @(early);
    end
`endif
endmodule
