// Drives two TLC5923 with what they say: a frame with every LED on, then the fault flags that came back.
// XERR, as it was in the light, goes into the next dot correction.
`timescale 1ns / 1ps
module echo (
    input clk,
    input sout,
    input xerr_n,
    output reg sin = 0,
    output reg sclk = 0,
    output reg xlat = 0,
    output reg mode = 0,
    output reg blank = 1
);
  reg [31:0] heard;
  reg healthy = 1;

  task pause(input integer clocks);
    repeat (clocks) @(posedge clk);
  endtask

  task send(input integer count, input [223:0] bits);
    begin
      while (count > 0) begin
        count = count - 1;
        sin <= bits[count];
        pause(2);
        heard = {heard[30:0], sout};
        sclk <= 1;
        pause(2);
        sclk <= 0;
      end
      pause(1);
      xlat <= 1;
      pause(2);
      xlat <= 0;
      pause(1);
    end
  endtask

  always begin
    mode <= 1;
    send(224, {32{6'b111111, healthy}});
    mode <= 0;
    send(32, -1);
    blank <= 0;
    pause(200);
    send(32, -1);  // its latch takes the flags
    healthy <= xerr_n;
    blank   <= 1;
    send(32, 0);
    send(32, heard);
  end
endmodule
