// Two chains of one TLC5926, with all their ports in interfaces or structs. The second has only its first LED lit.
package ports;
  typedef struct packed {logic clk, rst_n;} system_t;
  typedef struct packed {
    logic [1:0] sdi;
    logic sck, le, oe_n;
  } leds_t;
  typedef struct {
    logic [15:0] bits;
    logic shown;
  } picture_t;
endpackage

interface picture_if #(parameter WIDTH = 8) (input logic clk);
  logic [WIDTH-1:0] bits;
  logic shown, taken;
  modport sink(input clk, bits, shown, output taken);
endinterface

interface leds_if;
  logic [1:0] sdi;
  logic sck, le, oe_n, spare;
endinterface

module sender import ports::*; #(parameter OFFSET = 0) (
    input system_t sys, input logic [15:0] bits, input logic shown, output leds_t led
);
  logic [5:0] tick;
  wire [15:0] word = bits + OFFSET;
  always_ff @(posedge sys.clk or negedge sys.rst_n)
    if (!sys.rst_n) {tick, led} <= 1;
    else begin
      tick <= tick + 1;
      if (!tick[0]) led.sdi <= {tick == 30, word[15-tick[4:1]]};
      led.sck  <= tick[0] && !tick[5];
      led.le   <= tick == 34;
      led.oe_n <= !(tick > 40 && shown);
    end
endmodule

module relay (input ports::leds_t pins, leds_if led);
  assign {led.sdi, led.sck, led.le, led.oe_n} = pins;
endmodule

module with_interfaces #(parameter OFFSET = 0) (input logic rst_n, picture_if.sink picture, leds_if led);
  ports::leds_t pins;
  sender #(OFFSET) sender ({picture.clk, rst_n}, picture.bits, picture.shown, pins);
  relay relay (pins, led);
  assign picture.taken = led.le;
endmodule

module with_structs (input ports::system_t sys, input ports::picture_t picture, output ports::leds_t led);
  sender sender (sys, picture.bits, picture.shown, led);
endmodule

module bench;
  logic clk = 0, rst_n = 0;
  always #50 clk = !clk;
  initial #200 rst_n = 1;
  picture_if #(16) picture (clk);
  leds_if led ();
  initial {picture.bits, picture.shown} = {16'h1234, 1'b1};
  with_interfaces dut (.*);
endmodule
