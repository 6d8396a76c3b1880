// cocotb's main loop for Verilator, with one mend.
#include "verilator.cpp"

// After a $finish that loop jumps to Python's next timer, which would lengthen the run. A timer one tick ahead holds it.
void vl_finish(const char*, int, const char*) {
    s_vpi_time tick{vpiSimTime, 0, 1, 0};
    s_cb_data hold{cbAfterDelay, [](s_cb_data*) { return 0; }, nullptr, &tick, nullptr, 0, nullptr};
    vpi_register_cb(&hold);
    Verilated::threadContextp()->gotFinish(true);
}
