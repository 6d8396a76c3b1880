// What the vendors' clock cells are made of. Times are in picoseconds.
//
// A clock is made by blocking assignments in a process that waits. It then changes before any register does, so data
// may cross between clocks whose edges coincide, as it does on the chip.
// The lines that start with `tlctwin:` are for start_up.py.

// One output of a PLL. It measures the reference, and counts its own edges from one of the reference's.
module tlctwin_pll #(
    parameter real RATIO   = 1,    // of its frequency to the reference's
    parameter real PHASE   = 0,    // in its own cycles
    parameter real DELAY   = 0,
    parameter real DUTY    = 0.5,
    parameter real LOWEST  = 0,    // the references that the parameters suit, in hertz; 0 if they do not say
    parameter real HIGHEST = 0
) (
    input wire reference, reset, enable,
    output reg clock = 0,
    output wire locked
);
  localparam real MEASURED = 3;  // rises of the reference before the first edge
  // The clock runs for 8 cycles before the lock, so that a reset which the lock ends is seen.
  localparam real LOCKING = MEASURED + (RATIO > 0.7 ? 13 : 9 / RATIO);
  real start = 0, last = 0, period = 0, rises = 0, now;
  reg running = 0, counted = 0, following = 0;
  assign locked = counted && following;

  always @(posedge reference or posedge reset) begin
    now = $realtime;
    if (reset || rises >= 2 && (now - last > 1.02 * period || now - last < 0.98 * period)) begin
      rises   = 0;
      running = 0;
      counted <= 0;
    end
    if (reset !== 1 && now > last) begin
      if (rises == 0) start = now;
      else period = (now - start) / rises;
      last  = now;
      rises = rises + 1;
      if (rises < LOCKING + 1) begin
        running = rises >= MEASURED;
        counted <= rises >= LOCKING;
      end
    end
  end

  real followed = -1, cycle, step;
  time rise, fall;
  initial
    forever begin
      wait (running && start != followed);
      followed  = start;
      following = 1;
      cycle     = $floor(($realtime + 2 - start - DELAY) * RATIO / period - PHASE) + 1 + PHASE;
      while (running && start == followed && $realtime - last < 4 * period) begin
        step = period / RATIO;
        rise = followed + DELAY + cycle * step + 0.001;  // which rounds a half the same way on each output
        fall = followed + DELAY + (cycle + DUTY) * step + 0.001;
        if (rise > $time) #(rise - $time) clock = running && start == followed && enable;
        if (fall > $time) #(fall - $time);
        clock = 0;
        cycle = cycle + 1;
      end
      following = 0;
    end

  initial begin
    if (!(RATIO > 0 && RATIO < 1e4 && DUTY > 0 && DUTY < 1))
      $fatal(1, "tlctwin: %m: a PLL's output with a frequency ratio of %g and a duty cycle of %g.", RATIO, DUTY);
    if ($test$plusargs("TLCTWIN_ALONE")) begin
      $display("tlctwin: waiting %m");
      forever @(posedge counted) $display("tlctwin: locked %0d %g %g %g %g %m", $time, period / RATIO, period, LOWEST, HIGHEST);
    end
  end
endmodule

module tlctwin_oscillator #(
    parameter real HERTZ = 1e6
) (
    input wire enable,
    output reg clock = 0
);
  time period = 1e12 / HERTZ;
  initial
    forever begin
      wait (enable);
      #(period - period / 2) clock = 1;
      #(period / 2) clock = 0;
    end

  initial
    if ($test$plusargs("TLCTWIN_ALONE")) begin
      $display("tlctwin: waiting %m");
      #1 wait (enable) $display("tlctwin: running %0d %0d %m", $time, period);
    end
endmodule

// It starts and stops while the clock is low.
module tlctwin_clock_gate (
    input wire clock, enable,
    output wire gated
);
  reg open = 0;
  always @* if (!clock) open = enable;
  assign gated = clock & open;
endmodule

// One clock stops at its fall, and the next starts after its own.
module tlctwin_clock_mux #(
    parameter CLOCKS = 2
) (
    input wire [CLOCKS-1:0] clocks, select,
    output wire clock
);
  wire [CLOCKS-1:0] open;
  assign clock = |(clocks & open);
  genvar n;
  for (n = 0; n < CLOCKS; n = n + 1) begin : each
    reg chosen = 0;
    always @(negedge clocks[n]) chosen <= select[n] === 1 && (open & ~(1 << n)) == 0;
    assign open[n] = chosen;
  end
endmodule

module tlctwin_clock_divider #(
    parameter EDGES = 4,  // of the input, for one cycle
    parameter HIGH  = EDGES / 2
) (
    input wire clock, reset, enable,
    output reg divided = 0
);
  integer count = 0;
  reg begun = 0;
  initial
    forever begin
      @(posedge clock or negedge clock or posedge reset);
      if (reset) {begun, divided, count} = 0;
      else if (enable && (begun || clock)) begin
        begun   = 1;
        divided = count < HIGH;
        count   = (count + 1) % EDGES;
      end
    end
endmodule
