"""VHDL: its files and libraries, GHDL's tree of it, and its conversion to Verilog."""
