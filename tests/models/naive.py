"""The chips, one edge and one bit at a time, straight from the datasheets. It shares no code with the models."""

from itertools import groupby

X = 2


def word(stages):
    """Stage 0 is the least significant bit."""
    return -1 if X in stages else sum(bit << place for place, bit in enumerate(stages))


def words(stages, width):
    return [word(stages[at : at + width]) for at in range(0, len(stages), width)]


def shift(registers, bit, first=0):
    for stages in registers:
        bit, stages[first:] = stages[-1], [bit, *stages[first:-1]]


class Chain:
    loss = stagger = 0
    turn_off = 60_000

    def __init__(self, outputs, chips, open_leds=()):
        self.outputs, self.chips, self.open_leds, self.pin = outputs, chips, open_leds, {}
        self.latches, self.data_out = [], []
        self.on_time = [0] * (outputs * chips)  # an unknown level counts as on
        self.since = [None] * (outputs * chips)
        self.levels = [-1] * (outputs * chips)
        self.uncertain = set()  # the outputs that are only maybe on
        self.flag_falls = [0] * (outputs * chips)  # when an open LED's flag is down again

    def play(self, changes, end):
        for self.now, group in groupby(changes, lambda change: change[0]):
            new = self.pin | {pin: level for _, pin, level in group}
            rose = {pin for pin, level in new.items() if level == 1 and self.pin.get(pin) == 0}
            fell = {pin for pin, level in new.items() if level == 0 and self.pin.get(pin) == 1}
            old, self.pin = self.pin, new
            if old:
                self.instant(old, rose, fell)
        self.now = end
        self.finish()
        for channel in range(self.outputs * self.chips):
            self.turn(channel, False)
        return self

    def finish(self):
        pass

    def by_chip(self, flags):
        return [flags[at : at + self.outputs] for at in range(0, len(flags), self.outputs)]

    def turn(self, channel, on):
        if on and self.since[channel] is None:
            self.since[channel] = self.now
        elif not on and self.since[channel] is not None:
            self.on_time[channel] += max(self.now - self.since[channel] - self.loss, 0)
            if channel in self.open_leds and self.now - self.since[channel] - self.loss > 1_000_000:
                self.flag_falls[channel] = self.now + self.turn_off + channel % self.outputs * self.stagger + 1_000_000
            self.since[channel] = None
            self.uncertain.discard(channel)

    def lod(self, channel, needed=1_510_000):
        if self.since[channel] is None:
            return X if self.now < self.flag_falls[channel] else 0
        if self.now - self.since[channel] < needed:
            return X
        return (X if channel in self.uncertain else 1) if channel in self.open_leds else 0

    def lit_and_unknown(self):
        return {at for at, level in enumerate(self.levels) if level < 0 and self.since[at] is not None}


class Tlc5941(Chain):
    loss, stagger = 50_000, 20_000

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.stages = [[X] * 12 * self.outputs for _ in range(self.chips)]
        self.dc = [[X] * 6 * self.outputs for _ in range(self.chips)]
        self.status, self.count, self.written = None, 0, []

    def instant(self, old, rose, fell):
        if "GSCLK" in rose and not old["BLANK"] and self.count < 4096:
            self.count += 1
            for channel, level in enumerate(self.levels):
                if self.count == 1 and level:
                    self.turn(channel, True)
                elif self.count == 4096 or (self.count == level + 1 and channel not in self.uncertain):
                    self.turn(channel, False)
            self.uncertain |= self.lit_and_unknown()
        if "XLAT" in fell:
            self.finish()
        if "SCLK" in rose:
            shift(self.stages, old["SIN"], first=6 * self.outputs * old["MODE"])
            for stages, status in zip(self.stages, self.status or (), strict=False):
                stages[-len(status) :] = status
            if self.status and old["MODE"]:
                self.stages[0][6 * self.outputs] = X
            self.status = None
            self.data_out.append(self.stages[-1][-1])
            if old["XLAT"] and self.pin["XLAT"]:
                self.write(old["MODE"])
        if "BLANK" in rose:
            self.count = 0
            for channel in range(self.outputs * self.chips):
                self.turn(channel, False)
        if self.pin["XLAT"]:
            self.write(self.pin["MODE"])

    def write(self, mode):
        self.written += [mode] * (mode not in self.written)
        if mode:
            self.dc = [stages[6 * self.outputs :] for stages in self.stages]
        else:
            self.levels = [level for stages in self.stages for level in words(stages, 12)]
            self.uncertain |= self.lit_and_unknown()

    def finish(self):
        for mode in self.written:
            if mode:
                self.latches.append(("dot_correction", [value for dc in self.dc for value in words(dc, 6)]))
            else:
                self.latches.append(("grayscale", self.levels))
                flags = [self.lod(channel) for channel in range(self.outputs * self.chips)]
                lods = self.by_chip(flags)
                self.status = [[*dc, *[X] * 7, 0, *lod] for dc, lod in zip(self.dc_in_use(), lods, strict=True)]
        self.written = []

    def dc_in_use(self):
        return self.dc


class Tlc5940(Tlc5941):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.dc = self.eeprom = [[1] * 6 * self.outputs] * self.chips

    def play(self, changes, end):
        return super().play([(time, pin.replace("VPRG", "MODE"), level) for time, pin, level in changes], end)

    def instant(self, old, rose, fell):
        self.dcprg = old["DCPRG"]
        super().instant(old, rose, fell)

    def dc_in_use(self):
        return self.dc if self.dcprg else self.eeprom


class Tlc5923(Chain):
    stagger = 22_000

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.stages = [[[X] * length for _ in range(self.chips)] for length in (self.outputs, 7 * self.outputs)]
        self.dc = None  # while XLAT is passing it

    def instant(self, old, rose, fell):
        if "XLAT" in fell and old["MODE"]:
            self.finish()
        if "SCLK" in rose:
            if old["MODE"] or not old["XLAT"]:
                shift(self.stages[old["MODE"]], old["SIN"])
            self.data_out.append(self.stages[old["MODE"]][-1][-1])
            if old["XLAT"] and self.pin["XLAT"] and old["MODE"]:
                self.pass_dc()
        if "XLAT" in fell:
            self.finish()
        if "BLANK" in rose:
            self.show()
        if self.pin["XLAT"] and self.pin["MODE"]:
            self.pass_dc()
        elif "XLAT" in rose:
            flags = [self.lod(channel) for channel in range(self.outputs * self.chips)]
            self.levels = [level for stages in self.stages[0] for level in words(stages, 1)]
            self.stages[0] = self.by_chip(flags)
            self.latches.append(("on_off", self.levels))
        self.show()

    def pass_dc(self):
        self.dc = [value for stages in self.stages[1] for value in words(stages, 7)]

    def show(self):
        for channel, level in enumerate(self.levels):
            self.turn(channel, level and not self.pin["BLANK"])
        self.uncertain = self.lit_and_unknown()

    def finish(self):
        self.latches += [("dot_correction", self.dc)] * (self.dc is not None)
        self.dc = None


class Tlc5926(Chain):
    loss = 235_000

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.stages = [[X] * self.outputs for _ in range(self.chips)]
        self.samples, self.special, self.zeros, self.rise = [], False, 0, 0
        self.held, self.oe_fell = None, 0

    def instant(self, old, rose, fell):
        switching = self.rise
        if "LE" in fell and not switching:
            self.close()
        if "CLK" in rose:
            self.clock(old | {"LE": 0} if "LE" in fell and not switching else old)
        if "LE" in fell and switching:
            self.close()
        if "OE" in rose:
            self.show(oe=1)
        if "LE" in rose and not self.rise:
            self.write()
        self.oe_fell = self.now if "OE" in fell else self.oe_fell
        self.show(self.pin["OE"])

    def clock(self, old):
        loads = self.special and not old["OE"] and self.zeros >= 2
        if self.rise == 3:
            self.rise, self.picked = 4, bool(old["LE"])
        elif self.rise == 4:
            self.rise, self.special = 0, self.picked
        self.samples.append(old["OE"])
        self.rise = 3 if self.samples[-3:] == [1, 0, 1] else self.rise
        self.zeros = self.zeros + 1 if self.special and not old["OE"] else 0
        if loads and self.special:
            status = [self.health(channel) for channel in range(self.outputs * self.chips)]
            self.stages = self.by_chip(status)
        else:
            shift(self.stages, old["SDI"])
        self.data_out.append(self.stages[-1][-1])
        if old["LE"] and not self.rise:
            self.write()
            self.show(old["OE"])

    def health(self, channel):
        if self.now - self.oe_fell < 2_000_000:
            return X
        return 0 if channel in self.open_leds else {-1: X}.get(self.levels[channel], self.levels[channel])

    def write(self):
        if self.special:
            self.held = ("config", [word(stages[:8]) for stages in self.stages])
        else:
            self.levels = [level for stages in self.stages for level in words(stages, 1)]
            self.held = ("on_off", self.levels)

    def close(self):
        self.latches += [self.held] * (self.held is not None and not self.rise)
        self.held = None

    def finish(self):
        self.latches += [self.held] * (self.held is not None)

    def show(self, oe):
        for channel, level in enumerate(self.levels):
            self.turn(channel, level and not oe)


CHAINS = {"tlc5941": Tlc5941, "tlc5940": Tlc5940, "tlc5923": Tlc5923, "tlc5926": Tlc5926}


def breaches(changes, start, end, limit):
    """The short intervals from an edge to the next of another kind. An edge is a pin and its new levels."""
    short, pending, levels = [], None, {}
    for now, group in groupby(changes, lambda change: change[0]):
        new = {pin: level for _, pin, level in group}
        moved = {(pin, level) for pin, level in new.items() if levels.get(pin, level) != level}
        levels |= new
        starts, ends = (any((pin, level) in moved for level in new_levels) for pin, new_levels in (start, end))
        if starts and start[0] != end[0]:
            pending = now
        if ends and pending is not None:
            short += [now - pending] * (now - pending < limit)
            pending = None
        if starts and start[0] == end[0]:
            pending = now
    return short
