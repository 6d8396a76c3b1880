// What the datasheets demand of a controller's pins, as properties in the controller's clock cycles.
// Nothing here knows the core, and the limits are typed from the datasheets, not taken from the models.

// One property: `holds` whenever it `applies`. Its cover shows that it does apply.
module rule (input applies, holds);
  always @* if (applies) begin
    proof: assert (holds);
    witness: cover (1);
  end
endmodule

// Whether `from` was less than PS ago. With OWN_EDGE, a `from` in this very cycle does not count.
module recent #(parameter CLOCK_PS = 1, PS = 1, OWN_EDGE = 0) (input clk, from, output too_recent);
  localparam CYCLES = (PS + CLOCK_PS - 1) / CLOCK_PS;
  reg [$clog2(CYCLES):0] left = 0;
  always @(posedge clk) left <= from ? CYCLES - 1 : left - (left != 0);
  assign too_recent = left != 0 || from && !OWN_EDGE;
endmodule

// At least PS from each `from` to each later `to`.
module interval #(parameter CLOCK_PS = 1, PS = 1, OWN_EDGE = 0) (input clk, from, to);
  reg begun = 0;
  always @(posedge clk) if (from) begun <= 1;
  wire too_recent;
  recent #(CLOCK_PS, PS, OWN_EDGE) timer (clk, from, too_recent);
  always @* if (to) begin
    proof: assert (!too_recent);
    witness: cover (begun);
  end
endmodule

// The pins start at their idle levels, so any other level in the first cycle is an edge.
module edges #(parameter WIDTH = 1, IDLE = 0) (input clk, input [WIDTH-1:0] pin, output rose, fell, changed);
  reg [WIDTH-1:0] was = IDLE;
  always @(posedge clk) was <= pin;
  assign rose = |(pin & ~was), fell = |(was & ~pin), changed = pin != was;
endmodule

`define WIDTH(name, ns, from, to) interval #(CLOCK_PS, (ns) * 1000, 1) name (clk, from, to);
`define APART(name, ns, from, to) interval #(CLOCK_PS, (ns) * 1000 + SKEW_PS) name (clk, from, to);
`define PERIOD(name, ps, rise) interval #(CLOCK_PS, ps, 1) name (clk, rise, rise);

module pin_rules #(
  parameter FAMILY = 5941,  // or 5923, or 5926
  parameter PART = FAMILY,  // where a family's datasheets differ
  parameter OUTPUTS = 16, CHIPS = 1, CHAINS = 1,
  parameter CLOCK_PS = 20000,
  parameter SKEW_PS = 0,  // added to every time between two pins
  parameter AT_5V5 = 0,  // the supply, for which the TLC5926 family has a table of its own
  parameter PULSES = 1,  // of OE, after each `sync`
  // A controller that reads the chips back sends clocks that carry no data. Each is an exact count, or 0.
  parameter READ_CLOCKS = 0, PROBE_CLOCKS = 0
) (
  input clk,
  input [CHAINS-1:0] data,
  input clock, latch, blank,  // in the TLC5926 family CLK, LE and OE
  input mode, pwm_clock, trim_select,  // low where the chip has none
  input sync  // TLC5926 family: a display period begins
);
  localparam PERIOD_30_MHZ = 33334;
  localparam PICTURE_BITS = CHIPS * OUTPUTS * (FAMILY == 5941 ? 12 : 1);
  localparam TRIM_BITS = CHIPS * OUTPUTS * (FAMILY == 5941 ? 6 : FAMILY == 5923 ? 7 : 1);

  wire data_changed, clock_rose, clock_fell, latch_rose, latch_fell, blank_rose, blank_fell, blank_changed;
  wire latch_changed, mode_changed;
  edges #(CHAINS) data_edges (.clk, .pin(data), .changed(data_changed));
  edges clock_edges (.clk, .pin(clock), .rose(clock_rose), .fell(clock_fell));
  edges latch_edges (.clk, .pin(latch), .rose(latch_rose), .fell(latch_fell), .changed(latch_changed));
  edges #(1, 1) blank_edges (.clk, .pin(blank), .rose(blank_rose), .fell(blank_fell), .changed(blank_changed));
  edges mode_edges (.clk, .pin(mode), .changed(mode_changed));

  // Each family says which clocks carry data, when a frame begins afresh, and what a latch does.
  wire data_clock, afresh, writes, to_trim, rereads;

  reg [$clog2(PICTURE_BITS + TRIM_BITS + READ_CLOCKS + PROBE_CLOCKS + 2)-1:0] bits = 0;
  always @(posedge clk) bits <= afresh ? 0 : bits + (data_clock && !(&bits));
  wire between_frames = bits == 0 || bits == READ_CLOCKS;
  wire whole_picture = bits == PICTURE_BITS || bits == PICTURE_BITS + PROBE_CLOCKS
    || bits == READ_CLOCKS + PICTURE_BITS || bits == READ_CLOCKS + PICTURE_BITS + PROBE_CLOCKS;
  rule picture_bits (writes && !to_trim, whole_picture || rereads);
  rule trim_bits (writes && to_trim, bits == TRIM_BITS);

  reg [1:0] written = 0;
  wire picture_written = written[0] || writes && !to_trim, trim_written = written[1] || writes && to_trim;
  always @(posedge clk) written <= {trim_written, picture_written};

  if (FAMILY != 5926) begin : with_mode
    `PERIOD(f_sclk, PERIOD_30_MHZ, clock_rose)
    `WIDTH(twh0, 16, clock_rose, clock_fell)
    `WIDTH(twl0, 16, clock_fell, clock_rose)
    `APART(tsu2, 10, mode_changed, clock_rose)
    `APART(tsu3, 10, mode_changed, latch_rose)
    `APART(th2, 10, clock_rose, mode_changed)
    `APART(th3, 10, latch_fell, mode_changed)

    assign writes = latch_fell, afresh = latch_fell || mode_changed, to_trim = mode;
    rule no_clock_in_latch (latch, !clock_rose);
    rule no_accidental_switch (mode_changed, between_frames && !latch && blank);
    rule dark_until_written (!blank, picture_written && trim_written);
  end

  if (FAMILY == 5941) begin : tlc5941  // section 6.3
    wire pwm_rose, pwm_fell;
    edges pwm_edges (.clk, .pin(pwm_clock), .rose(pwm_rose), .fell(pwm_fell));
    `PERIOD(f_gsclk, PERIOD_30_MHZ, pwm_rose)
    `WIDTH(twh1, 16, pwm_rose, pwm_fell)
    `WIDTH(twl1, 16, pwm_fell, pwm_rose)
    `WIDTH(twh2, 20, latch_rose, latch_fell)
    `WIDTH(twh3, 20, blank_rose, blank_fell)
    `APART(tsu0, 5, data_changed, clock_rose)
    `APART(tsu1, 10, clock_fell, latch_rose)
    `APART(tsu4, 10, blank_fell, pwm_rose)
    `APART(tsu5, 30, latch_rose, pwm_rose)
    `APART(th0, 3, clock_rose, data_changed)
    `APART(th1, 10, latch_fell, clock_rose)
    `APART(th4, 10, pwm_rose, blank_rose)

    // The first clock after a grayscale latch, the 193rd, loads the status. A latch before it only catches LOD anew.
    reg owes_clock = 0;
    always @(posedge clk) owes_clock <= latch_fell && !mode || owes_clock && !clock_rose;
    assign data_clock = clock_rose && !owes_clock, rereads = READ_CLOCKS != 0 && owes_clock;
    rule extra_clock_before_trim (mode_changed, !owes_clock);
    rule clock_low_at_latch (latch_rose, !clock);
    rule no_new_picture_while_lit (latch && !owes_clock, blank);
    if (PART == 5940) begin : tlc5940  // with DCPRG low the EEPROM would set the current
      rule trim_from_register (!blank, trim_select);
    end
  end

  if (FAMILY == 5923) begin : tlc5923  // AC Characteristics
    `WIDTH(twh1, 20, latch_rose, latch_fell)
    `APART(tsu0, 10, data_changed, clock_rose)
    `APART(tsu1, 10, clock_rose, latch_fell && mode)
    `APART(tsu1a, 10, clock_rose, latch_rose && !mode)
    `APART(th0, 10, clock_rose, data_changed)
    `APART(th1, 10, latch_fell && mode, clock_rose)
    `APART(th1a, 10, latch_rose && !mode, clock_rose)
    assign data_clock = clock_rose, rereads = 0;
  end

  if (FAMILY == 5926) begin : tlc5926  // Switching Characteristics
    // The TLC5916/17's tables disagree. Each figure here is the strictest, at any current.
    localparam TLC591X = PART == 5916 || PART == 5917;
    localparam CLK_PS     = TLC591X ? 40000             : PERIOD_30_MHZ;
    localparam OE_WIDTH   = TLC591X ? 700               : 1000;
    localparam SETUP      = TLC591X ? 3                 : AT_5V5 ? 4 : 7;
    localparam HOLD       = TLC591X ? (AT_5V5 ? 10 : 2) : AT_5V5 ? 3 : 5;
    localparam LATCH      = TLC591X ? 15                : AT_5V5 ? 15 : 18;
    localparam ED1_SETUP  = TLC591X ? 4                 : SETUP;
    localparam ED2_PS     = TLC591X ? 8500              : SETUP * 1000;

    // OE sampled 1, 0, 1 begins a switch; LE at the fourth clock picks the mode, which the fifth enters.
    reg [1:0] samples = 2'b11;
    reg fourth = 0, fifth = 0, chosen = 0, special = 0;
    wire third = {samples, blank} == 3'b101;
    always @(posedge clk) if (clock_rose) begin
      {samples, fourth, fifth} <= {samples[0], blank, third, fourth};
      if (fourth) chosen <= latch;
      if (fifth) special <= chosen;
    end
    wire switching = fourth || fifth, loads_status = clock_rose && special && {samples, blank} == 0;

    // The picture's pulses are those that follow `sync`.
    reg [$clog2(PULSES):0] pulses_left = 0;
    reg sampled_picture = 0, one_clock = 0, some_clock = 0;
    wire picture = pulses_left != 0;
    always @(posedge clk) begin
      pulses_left <= sync ? PULSES : pulses_left - (picture && blank_rose);
      if (clock_rose) sampled_picture <= picture;
      if (blank) {one_clock, some_clock} <= 0;
      else if (clock_rose) {one_clock, some_clock} <= {!some_clock, 1'b1};
    end

    `PERIOD(f_clk, CLK_PS, clock_rose)
    `WIDTH(tw_clk_high, 20, clock_rose, clock_fell)
    `WIDTH(tw_clk_low, 20, clock_fell, clock_rose)
    `WIDTH(tw_l, 20, latch_rose, latch_fell)
    `WIDTH(tw_oe, OE_WIDTH, blank_fell, blank_rose && (picture || !one_clock))
    `APART(tsu_d, SETUP, data_changed, clock_rose)
    `APART(th_d, HOLD, clock_rose, data_changed)
    `APART(tsu_l, LATCH, latch_fell, clock_rose)
    `APART(th_l, LATCH, clock_rose, latch_fell)
    `APART(tsu_ed1, ED1_SETUP, latch_changed, clock_rose)
    `APART(th_ed1, 10, clock_rose, latch_changed)
    if (READ_CLOCKS) begin : status
      `APART(tw_ed2, 2000, blank_fell, loads_status)
    end else always @* no_status_load: assert (!loads_status);

    // OE is timed against the clocks of a switch, which shows as one only at its third clock; and in Special mode.
    wire after_oe, after_clock;
    recent #(CLOCK_PS, ED2_PS + SKEW_PS) oe_timer (clk, blank_changed, after_oe);
    recent #(CLOCK_PS, 10 * 1000 + SKEW_PS) clock_timer (clk, clock_rose, after_clock);
    reg [1:0] late = 0, early = 0;  // OE, at each of the last two clocks
    reg timed = 0;
    wire is_timed = third || switching || special;
    always @(posedge clk)
      if (clock_rose) {late, early, timed} <= {late[0], after_oe, early[0], blank_changed, is_timed};
      else if (blank_changed && after_clock) early[0] <= 1;
    rule tsu_ed2 (clock_rose && is_timed, !after_oe && !(third && late));
    rule th_ed2 (clock_rose && third || blank_changed && timed, clock_rose ? !early && !blank_changed : !after_clock);

    assign data_clock = clock_rose, afresh = writes || loads_status || clock_rose && fifth;
    assign writes = latch_fell && !switching, to_trim = special, rereads = 0;
    rule no_clock_in_latch (latch && !fourth, !clock_rose);
    rule no_latch_lost (latch_fell && switching, fifth && chosen);
    rule no_accidental_switch (clock_rose && third, !sampled_picture && (bits == 2 || bits == READ_CLOCKS + 2));
    rule picture_in_normal_mode (picture, !special && !switching);
    rule dark_until_written (!blank, picture_written && (trim_written || !picture));
  end
endmodule
