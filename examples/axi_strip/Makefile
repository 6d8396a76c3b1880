SIM ?= icarus
VERILOG_SOURCES = $(CURDIR)/strip.v
COCOTB_TOPLEVEL = strip
COCOTB_TEST_MODULES = strip_tests

include $(shell cocotb-config --makefiles)/Makefile.sim

$(CURDIR)/strip.v: rig.toml
	tlctwin export --rig rig.toml --name strip --out strip.v --header strip.h
