// Clocks the wrapped design and does the tap's work, with no event loop. batch.py loads it and documents it.
#include <cstring>
#include <deque>
#include <utility>
#include <vector>

#include "Vtop.h"
#include "verilated.h"
#include "verilated_syms.h"

namespace {

constexpr size_t BYTES = sizeof(Vtop::wires), GROUPS = BYTES / 4;
constexpr size_t RECORD = 2 + 2 * GROUPS, CAPACITY = RECORD << 15;  // in words

enum Stop { TIME, ATTENTION, WAKE, FULL, FINISH };

struct Landing {
    uint64_t time, sout;
    bool xerr;  // else the change is to SOUT
};

struct CompiledModel {
    VerilatedContext context;
    Vtop top{&context};
    uint64_t now = 0, edge = 0, period = 0;  // `edge` is the clock's next rise
    uint32_t shift_wire = 0, pwm_wire = 0, wires[GROUPS] = {};
    uint32_t records[CAPACITY + 1024 * RECORD];
    size_t used = 0;

    std::vector<uint64_t> bits;  // the last is the next
    uint64_t delay = 0, pwm_left = 0;
    uint32_t watched[GROUPS] = {};
    bool looped = false, woken = false;
    std::deque<Landing> flying;

    void record(uint64_t time) {
        std::memcpy(wires, &top.wires, BYTES);
        std::memcpy(records + used, &time, sizeof time);
        for (size_t n = 0; n < GROUPS; n++) {
            records[used + 2 + 2 * n] = wires[n];
            records[used + 3 + 2 * n] = 0;
        }
        used += RECORD;
    }

    void settle(uint64_t time) {
        top.eval_step();
        if (!std::memcmp(wires, &top.wires, BYTES)) return;
        uint32_t before[GROUPS];
        std::memcpy(before, wires, BYTES);
        record(time);
        if (!looped) return;
        auto rose = [&](uint32_t wire) { return wire / 32 < GROUPS && (wires[wire / 32] & ~before[wire / 32]) >> wire % 32 & 1; };
        for (size_t n = 0; n < GROUPS; n++) woken |= ((wires[n] ^ before[n]) & watched[n]) != 0;
        if (pwm_left && rose(pwm_wire)) woken |= !--pwm_left;
        if (!bits.empty() && rose(shift_wire)) {
            flying.push_back({time + delay, bits.back(), false});
            bits.pop_back();
            woken |= bits.empty();
        }
    }

    void land(uint64_t before) {
        for (; !flying.empty() && flying.front().time < before; flying.pop_front()) {
            const Landing& next = flying.front();
            if (next.xerr) top.tlctwin_xerr = next.sout;
            else top.tlctwin_sout = next.sout;
            settle(next.time);
        }
    }

    Stop run(uint64_t until) {
        while (edge < until) {
            land(edge);  // an edge samples the level from just before it
            top.tick = !top.tick;
            settle(edge);
            now = edge + 1;
            edge += period;
            if (woken || top.attention || used >= CAPACITY) {
                land(now);
                return woken ? WAKE : top.attention ? ATTENTION : FULL;
            }
        }
        land(now = until);
        return context.gotFinish() ? FINISH : TIME;
    }
};

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

CompiledModel* create(const char* plusarg, uint64_t period, uint32_t shift_wire, uint32_t pwm_wire) {
    auto* m = new CompiledModel;
    m->context.commandArgs(1, &plusarg);
    m->context.fatalOnError(false);
    m->edge = period - period / 2;
    m->period = period;
    m->shift_wire = shift_wire;
    m->pwm_wire = pwm_wire;
    m->top.tick = m->top.tlctwin_sout = 0;
    m->top.tlctwin_xerr = 1;
    m->top.eval();
    m->record(0);
    return m;
}

void destroy(CompiledModel* m) {
    Verilated::threadContextp(&m->context);
    delete m;
}

int run(CompiledModel* m, uint64_t until) {
    Verilated::threadContextp(&m->context);
    m->top.eval_step();  // what Python has written takes effect before the next edge
    return m->run(until);
}

uint64_t now(CompiledModel* m) { return m->now; }

void* find(CompiledModel* m, const char* name, int* bytes) {
    const VerilatedVar* signal = m->context.scopeFind("TOP.tlctwin_bench")->varFind(name);
    if (!signal) return nullptr;
    *bytes = signal->entSize();
    return signal->datap();
}

const uint32_t* take_records(CompiledModel* m, size_t* words) {
    *words = std::exchange(m->used, 0);
    return m->records;
}

void load(CompiledModel* m, const uint64_t* bits, size_t count, uint64_t delay, const char* watched, uint64_t pwm_rises) {
    m->bits.assign(std::reverse_iterator(bits + count), std::reverse_iterator(bits));
    std::memcpy(m->watched, watched, BYTES);
    m->delay = delay;
    m->pwm_left = pwm_rises;
    m->looped = true;
    m->woken = false;
}

// Now, and after whatever else lands now.
void drive(CompiledModel* m, uint64_t level, bool xerr) {
    auto later = m->flying.begin();
    while (later != m->flying.end() && later->time <= m->now) ++later;
    m->flying.insert(later, {m->now, level, xerr});
}
}
#pragma GCC visibility pop
