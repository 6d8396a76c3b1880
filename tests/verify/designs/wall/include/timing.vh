// Steps of the sequence, in clocks after the last data bit.
`define LATCH_AT 3
