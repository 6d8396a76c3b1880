// cocotb's main loop for Verilator, with one mend.
#include <cstring>
#include <utility>

#include "verilator.cpp"

// After a $finish that loop jumps to Python's next timer, which would lengthen the run. A timer one tick ahead holds it.
void vl_finish(const char*, int, const char*) {
    s_vpi_time tick{vpiSimTime, 0, 1, 0};
    s_cb_data hold{cbAfterDelay, [](s_cb_data*) { return 0; }, nullptr, &tick, nullptr, 0, nullptr};
    vpi_register_cb(&hold);
    Verilated::threadContextp()->gotFinish(true);
}

// The tap's record, if a wire has changed. $fwrite would parse its format and take two locks each time.
extern "C" void tlctwin_record(int file, long long now, const uint32_t* wires, int groups) {
    static char buffer[1 << 18];
    static FILE* const stream = [file] {
        std::setvbuf(VL_CVT_I_FP(file), buffer, _IOFBF, sizeof buffer);
        return VL_CVT_I_FP(file);
    }();
    static uint32_t record[2 + 2 * 8];
    static bool changed = true;
    for (int n = 0; n < groups; n++) changed |= std::exchange(record[2 + 2 * n], wires[n]) != wires[n];
    if (!std::exchange(changed, false)) return;
    std::memcpy(record, &now, sizeof now);
    fwrite_unlocked(record, sizeof *record, 2 + 2 * groups, stream);
}
