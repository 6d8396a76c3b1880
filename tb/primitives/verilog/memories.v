// What the vendors' block RAMs are made of.

// Two ports, whose widths all divide the widest. An address counts bits, and is rounded down to a word.
// A port that reads what the other is writing gets the old data.
module tlctwin_ram #(
    parameter BITS = 16384,
    parameter READ_A = 8, WRITE_A = READ_A, LANES_A = 1, MODE_A = "READ_FIRST",  // or WRITE_FIRST or NO_CHANGE
    parameter READ_B = READ_A, WRITE_B = READ_B, LANES_B = 1, MODE_B = "READ_FIRST",
    parameter [READ_A-1:0] START_A = 0, RESET_A = 0,  // of the output
    parameter [READ_B-1:0] START_B = 0, RESET_B = 0,
    parameter INIT = 0, INIT_BITS = 0,  // the contents; or else those of a file, with FILL beyond its end
    parameter FILE = "", FILE_WIDTH = WRITE_A, BINARY = 0, FILL = 0
) (
    input wire clock_a, read_a, reset_a, clear_a,
    input wire [LANES_A-1:0] write_a,
    input wire [31:0] address_a,
    input wire [WRITE_A-1:0] in_a,
    output wire [READ_A-1:0] out_a,
    input wire clock_b, read_b, reset_b, clear_b,
    input wire [LANES_B-1:0] write_b,
    input wire [31:0] address_b,
    input wire [WRITE_B-1:0] in_b,
    output wire [READ_B-1:0] out_b
);
  localparam WIDEST_A = READ_A > WRITE_A ? READ_A : WRITE_A, WIDEST_B = READ_B > WRITE_B ? READ_B : WRITE_B;
  localparam WORD = WIDEST_A > WIDEST_B ? WIDEST_A : WIDEST_B, WORDS = (BITS + WORD - 1) / WORD;
  reg [WORD-1:0] words[0:WORDS-1];
  integer n;

  if (INIT_BITS != 0) begin : from_parameter
    reg [INIT_BITS-1:0] contents;
    initial begin
      contents = INIT;
      for (n = 0; n < WORDS; n = n + 1) words[n] = contents[n*WORD+:WORD];
    end
  end else begin : from_file
    reg [FILE_WIDTH-1:0] lines[0:BITS/FILE_WIDTH-1];
    reg [8*1024-1:0] file;  // unlike a parameter, it may have zeros in front
    initial begin
      file = FILE;
      for (n = 0; n < BITS / FILE_WIDTH; n = n + 1) lines[n] = FILL;
      if (file != 0 && BINARY) $readmemb(file, lines);
      else if (file != 0) $readmemh(file, lines);
      for (n = 0; n < BITS / FILE_WIDTH; n = n + 1) words[n*FILE_WIDTH/WORD][n*FILE_WIDTH%WORD+:FILE_WIDTH] = lines[n];
    end
  end

  genvar b;
  for (b = 0; b < 2; b = b + 1) begin : port
    localparam READ = b ? READ_B : READ_A, WRITE = b ? WRITE_B : WRITE_A, LANES = b ? LANES_B : LANES_A;
    localparam MODE = b ? MODE_B : MODE_A, LANE = WRITE / LANES;
    wire clock = b ? clock_b : clock_a, read = b ? read_b : read_a;
    wire reset = b ? reset_b : reset_a, clear = b ? clear_b : clear_a;
    wire [LANES-1:0] write = b ? write_b : write_a;
    wire [31:0] address = b ? address_b : address_a;
    wire [WRITE-1:0] in = b ? in_b : in_a;
    reg [READ-1:0] out = b ? START_B : START_A;
    reg [WORD-1:0] word;
    integer stored, passed;

    always @(posedge clock)
      if (write != 0)
        for (stored = 0; stored < LANES; stored = stored + 1)
          if (write[stored]) words[address/WORD][address%WORD/WRITE*WRITE+stored*LANE+:LANE] <= in[stored*LANE+:LANE];

    always @(posedge clock or posedge clear)
      if (clear || reset) out <= b ? RESET_B : RESET_A;
      else if (read && (MODE != "NO_CHANGE" || write == 0)) begin
        word = words[address/WORD];
        if (MODE == "WRITE_FIRST" && write != 0)
          for (passed = 0; passed < LANES; passed = passed + 1)
            if (write[passed]) word[address%WORD/WRITE*WRITE+passed*LANE+:LANE] = in[passed*LANE+:LANE];
        out <= word[address%WORD/READ*READ+:READ];
      end
  end

  assign out_a = port[0].out;
  assign out_b = port[1].out;
endmodule

// A RAM with a ninth bit to each byte, which ports narrower than a byte do not reach, and with output registers.
// Widths are 1, 2, 4, 9, 18, 36 or 72. A word is 8 ninth bits above 64 others, which alone an address counts.
module tlctwin_parity_ram #(
    parameter BITS = 16384,
    parameter READ_A = 9, WRITE_A = READ_A, MODE_A = "READ_FIRST", REGISTER_A = 0,
    parameter READ_B = READ_A, WRITE_B = READ_B, MODE_B = "READ_FIRST", REGISTER_B = 0,
    parameter [71:0] START_A = 0, RESET_A = 0, START_B = 0, RESET_B = 0,
    parameter [BITS-1:0] INIT = 0,
    parameter [BITS/8-1:0] INIT_PARITY = 0
) (
    input wire clock_a, enable_a, reset_a, clear_a, register_enable_a, register_reset_a, register_clear_a,
    input wire [7:0] write_a,
    input wire [31:0] address_a,
    input wire [71:0] in_a,
    output wire [71:0] out_a,
    input wire clock_b, enable_b, reset_b, clear_b, register_enable_b, register_reset_b, register_clear_b,
    input wire [7:0] write_b,
    input wire [31:0] address_b,
    input wire [71:0] in_b,
    output wire [71:0] out_b
);
  function integer bytes(input integer width);
    bytes = width < 9 ? 1 : width / 9;
  endfunction

  function integer bits(input integer width);
    bits = width < 1 ? 1 : width - width / 9;
  endfunction

  wire [bytes(WRITE_A)-1:0] lanes_a = enable_a ? write_a : 0;
  wire [bytes(WRITE_B)-1:0] lanes_b = enable_b ? write_b : 0;
  wire [bits(READ_A)-1:0] data_a;
  wire [bits(READ_B)-1:0] data_b;
  wire [bytes(READ_A)-1:0] parity_a;
  wire [bytes(READ_B)-1:0] parity_b;

  tlctwin_ram #(
      BITS, bits(READ_A), bits(WRITE_A), bytes(WRITE_A), MODE_A, bits(READ_B), bits(WRITE_B), bytes(WRITE_B), MODE_B,
      START_A[63:0], RESET_A[63:0], START_B[63:0], RESET_B[63:0], INIT, BITS
  ) data (
      clock_a, enable_a, reset_a, clear_a, lanes_a, address_a, in_a[bits(WRITE_A)-1:0], data_a,
      clock_b, enable_b, reset_b, clear_b, lanes_b, address_b, in_b[bits(WRITE_B)-1:0], data_b
  );
  tlctwin_ram #(
      BITS / 8, bytes(READ_A), bytes(WRITE_A), bytes(WRITE_A), MODE_A, bytes(READ_B), bytes(WRITE_B), bytes(WRITE_B), MODE_B,
      START_A[71:64], RESET_A[71:64], START_B[71:64], RESET_B[71:64], INIT_PARITY, BITS / 8
  ) parity (
      clock_a, enable_a && !(MODE_A == "NO_CHANGE" && lanes_a != 0), reset_a, clear_a,
      WRITE_A < 9 ? 1'b0 : lanes_a, address_a >> 3, in_a[64+:bytes(WRITE_A)], parity_a,
      clock_b, enable_b && !(MODE_B == "NO_CHANGE" && lanes_b != 0), reset_b, clear_b,
      WRITE_B < 9 ? 1'b0 : lanes_b, address_b >> 3, in_b[64+:bytes(WRITE_B)], parity_b
  );

  wire [71:0] word_a = {READ_A < 9 ? 8'd0 : 8'd0 | parity_a, 64'd0 | data_a};
  wire [71:0] word_b = {READ_B < 9 ? 8'd0 : 8'd0 | parity_b, 64'd0 | data_b};
  tlctwin_register #(72, REGISTER_A, START_A, RESET_A) register_a (
      clock_a, register_enable_a, register_reset_a, register_clear_a, word_a, out_a
  );
  tlctwin_register #(72, REGISTER_B, START_B, RESET_B) register_b (
      clock_b, register_enable_b, register_reset_b, register_clear_b, word_b, out_b
  );
endmodule
