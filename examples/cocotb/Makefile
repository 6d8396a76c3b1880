SIM ?= icarus
VERILOG_SOURCES = $(CURDIR)/leds.v
COCOTB_TOPLEVEL = leds
COCOTB_TEST_MODULES = leds_tests

ifeq ($(SIM),verilator)
EXTRA_ARGS += -Wno-lint
endif

include $(shell cocotb-config --makefiles)/Makefile.sim
