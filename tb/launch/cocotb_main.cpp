// cocotb's main loop for Verilator, changed to end a run and to report an assertion as Icarus Verilog does.
#include <cinttypes>
#include <cmath>
#include <cstdarg>
#include <cstring>
#include <utility>

#define main cocotb_main
#include "verilator.cpp"
#undef main

static uint64_t finished_at = UINT64_MAX;

// After a $finish that loop jumps to Python's next timer, which would lengthen the run. A timer one tick ahead holds it.
void vl_finish(const char*, int, const char*) {
    s_vpi_time tick{vpiSimTime, 0, 1, 0};
    s_cb_data hold{cbAfterDelay, [](s_cb_data*) { return 0; }, nullptr, &tick, nullptr, 0, nullptr};
    vpi_register_cb(&hold);
    Verilated::threadContextp()->gotFinish(true);
    finished_at = main_time;
}

// Verilator makes an $error into a message and a $stop, so only that message tells it from the design's own $stop.
static bool assertion_failed = false;

int tlctwin_printf(const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char* text;
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0) std::abort();
    assertion_failed = std::strstr(text, "] %Error: ") && std::strstr(text, ": Assertion failed in ");
    std::fputs(text, stdout);
    std::free(text);
    return length;
}

void vl_stop_maybe(const char* file, int line, const char* scope, bool survivable) {
    if (main_time == finished_at) return;  // Verilator goes on with the statements after a $finish
    if (!survivable) vl_fatal(file, line, scope, "Verilog $fatal");
    if (std::exchange(assertion_failed, false)) {
        std::printf("       Time: %" PRIu64 "  Scope: %s\n", main_time, scope);
    } else {
        Verilated::runExitCallbacks();
        std::exit(0);
    }
}

// The tap's record, if a wire has changed, and how many there are. $fwrite would parse its format and take two locks.
extern "C" long long tlctwin_record(int file, long long now, const uint32_t* wires, int groups) {
    static char buffer[1 << 18];
    static FILE* const stream = [file] {
        std::setvbuf(VL_CVT_I_FP(file), buffer, _IOFBF, sizeof buffer);
        return VL_CVT_I_FP(file);
    }();
    static uint32_t record[2 + 2 * 8];
    static long long records = 0;
    bool changed = !records;
    for (int n = 0; n < groups; n++) changed |= std::exchange(record[2 + 2 * n], wires[n]) != wires[n];
    if (!changed) return records;
    std::memcpy(record, &now, sizeof now);
    fwrite_unlocked(record, sizeof *record, 2 + 2 * groups, stream);
    return ++records;
}

// With +TLCTWIN_ALONE=PICOSECONDS the design runs for that long without cocotb.
int main(int argc, char** argv) {
    Verilated::commandArgs(argc, argv);
    double picoseconds;
    if (std::sscanf(Verilated::commandArgsPlusMatch("TLCTWIN_ALONE="), "+TLCTWIN_ALONE=%lf", &picoseconds) != 1)
        return cocotb_main(argc, argv);
    Vtop top("");
    const double end = picoseconds * std::pow(10, -12 - top.contextp()->timeprecision());
    do top.eval();
    while (!Verilated::gotFinish() && top.eventsPending() && (main_time = top.nextTimeSlot()) < end);
    return std::fflush(nullptr) != 0;
}
