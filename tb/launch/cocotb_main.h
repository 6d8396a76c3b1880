// What Verilator's library calls in cocotb_main.cpp.
#define VL_USER_FINISH
#define VL_USER_STOP_MAYBE
#define VL_PRINTF tlctwin_printf

int tlctwin_printf(const char* format, ...);
void vl_stop_maybe(const char* file, int line, const char* scope, bool survivable);
