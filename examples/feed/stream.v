// AXI4-Stream into two buffers. It holds the stream up while a whole frame waits to show.
module stream (
    input clk, rst,
    input [11:0] s_axis_tdata,
    input s_axis_tvalid, s_axis_tlast,
    output s_axis_tready,
    output sin, sclk, xlat, mode, blank, gsclk
);
  reg [11:0] memory[0:127], level;
  reg [5:0] index = 0;
  reg front = 0, pending = 0, has_frame = 0;
  wire [7:0] channel;
  wire frame_start;
  assign s_axis_tready = !pending;

  always @(posedge clk) begin
    if (s_axis_tvalid && s_axis_tready) begin
      memory[{!front, index}] <= s_axis_tdata;
      index <= s_axis_tlast ? 0 : index + 1;
      pending <= s_axis_tlast;
    end
    if (frame_start && pending) {front, pending, has_frame} <= {!front, 2'b01};
    level <= has_frame ? memory[{front, channel[5:0]}] : 0;
  end

  refresh refresh (clk, rst, frame_start, channel, level, sin, sclk, xlat, mode, blank, gsclk);
endmodule
