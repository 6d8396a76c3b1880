"""Every rule by name, with what the chip does when it is broken and the usual fix. The names are for good."""

from dataclasses import dataclass

from ..errors import InputError, suggestion
from ..parts import Topic
from ..result import Severity
from .intervals import INTERVALS, cascade_interval


@dataclass(frozen=True)
class Rule:
    name: str
    severity: Severity  # the usual one
    summary: str
    effect: str
    fix: str
    topic: Topic | None = None  # picks the datasheet section that a finding cites


_CASCADE = cascade_interval("the shift clock")

# fmt: off
PROTOCOL_RULES = (
    Rule("short-frame", "error",
         "A latch after some clocks, but fewer than the chain holds. Only a note at the first latch of a trace that "
         "starts in mid-run.",
         "Every bit lands short of its place, and the far end shows left-over data.",
         "Check the bit counter and the number of chips, and latch only after the last clock.", "serial"),
    Rule("long-frame", "note",
         "More data clocks than the chain holds, besides the 193rd, a status read and a mode switch. A warning when "
         "every frame is a whole chip or more too long.",
         "The first bits fall off the far end, and the last ones are latched.",
         "Send spare clocks only ahead of the data, since each one after it moves every bit a place on. "
         "Check the bit counter and the number of chips.", "serial"),
    Rule("empty-latch", "warning",
         "TLC5923/24: an on/off latch with no clock since the last one.",
         "The last latch left the open-LED flags in the shift register, so the outputs now show those.",
         "Shift the pattern in again before each XLAT.", "status-timing"),
    Rule("clock-during-latch", "error",
         "The shift clock rises while the latch pin is high. Only a warning on the TLC5923/24 with MODE low, and on "
         "the TLC5926 family when it shows passing data on lit outputs.",
         "The outputs do not get the frame as it was sent.",
         "Keep the shift clock still while the latch pin is high.", "latch"),
    Rule("mode-during-latch", "error",
         "MODE changes while XLAT is high.",
         "The chip writes both registers.",
         "Change MODE only while XLAT is low.", "modes"),
    Rule("extra-clock-missing", "warning",
         "TLC5940/41: no 193rd clock after the first grayscale latch that follows a dot-correction write.",
         "The next clock loads the status instead: a grayscale frame survives, but a status read is one bit late.",
         "Send one SCLK pulse after every grayscale latch.", "extra-clock"),
    Rule("dc-bit-lost", "error",
         "TLC5940/41: the status load ate the first bit of a dot-correction frame. Deduced from field reports.",
         "OUT15 of the farthest chip gets an unknown dot correction.",
         "Send one SCLK pulse after the grayscale latch, or a dummy byte ahead of the dot correction."),
    Rule("latch-while-lit", "warning",
         "TLC5940/41: grayscale values change while the PWM counter runs.",
         "They take effect at once, so an output whose new value is already passed stays on for the whole cycle.",
         "Latch while BLANK is high.", "picture"),
    Rule("pwm-clipped", "warning",
         "TLC5940/41: BLANK ends a cycle that had some GSCLK rises, but fewer than a channel's value. Only a note when "
         "one channel alone is over, and the others that are lit fit the cycle.",
         "All values above that count look the same.",
         "Give 4096 clocks a cycle, or scale the values to the shorter cycle.", "pwm"),
    Rule("pwm-stalled", "warning",
         "TLC5940/41: 8192 GSCLK rises and no BLANK.",
         "The counter does not wrap, so the LEDs stay dark after the first cycle.",
         "Pulse BLANK after every 4096 clocks.", "pwm"),
    Rule("lit-before-write", "warning",
         "From power-on, outputs are enabled while a register that sets them is unknown. Only a note for "
         "the TLC5940's dot correction, which is taken to start as a copy of its EEPROM.",
         "The registers wake up with random values, so LEDs flash or shine unevenly.",
         "Keep the outputs disabled, from reset on, until the registers are written.", "power-on"),
    Rule("trim-ignored", "note",
         "TLC5940: dot correction was written that differs from the EEPROM's, and DCPRG stayed low.",
         "The outputs use the EEPROM.",
         "Drive DCPRG high to use the register.", "eeprom"),
    Rule("mode-switch", "note",
         "TLC5926 family: every mode switch, with the mode that it enters.",
         "In Special mode LE writes the current gain, not the outputs.",
         "If it was not meant, never let an OE pulse span exactly one CLK rise.", "mode-switch"),
    Rule("latch-ignored", "error",
         "TLC5926 family: an LE pulse is lost inside a mode switch.",
         "The chip drops that frame.",
         "Never let an OE pulse span exactly one CLK rise, however slow the clock.", "mode-switch"),
    Rule("status-too-early", "note",
         "The fault flags were captured before they were valid, or while an open LED's flag was falling.",
         "Those bits of the status are unknown.",
         "If you read the status, capture it once the outputs have been lit for long enough.", "status-timing"),
    Rule("unknown-level", "error",
         "X or Z on a pin where the chip acts on it: after the pin was first driven, or in data that is latched.",
         "What depends on that pin is unknown from there on.",
         "Drive the pin at all times, and reset the registers behind it.", "recommended"),
    Rule(_CASCADE.name, "warning",
         "Two chips or more, and the clock period is below the worst SOUT delay plus the next chip's setup.",
         _CASCADE.effect, _CASCADE.fix),
    Rule("row-change-while-lit", "warning",
         "A scanned display changes row while outputs still sink, their delay and stagger included.",
         "One row's picture leaks into the next.",
         "Disable the outputs first, and wait until the last has turned off.", "stagger"),
    Rule("current-range", "warning",
         "The reference resistor sets a current outside the recommended range. An error above the absolute maximum.",
         "Below the range the current is unsteady; above it the chip may be damaged.",
         "Choose another resistor: `tlctwin plan --current` names it.", "recommended"),
    Rule("headroom", "warning",
         "The LED supply leaves too little voltage on an output. An error when it leaves none.",
         "The current is not specified there. Below the knee it falls, and the LED may read as open.",
         "Raise the LED supply, or lower the current.", "headroom"),
    Rule("over-voltage", "warning",
         "A supply is outside the recommended range. An error above the absolute maximum, which for a TLC5924's "
         "outputs is VUP.",
         "The datasheet promises nothing there.",
         "Bring the supply into range.", "recommended"),
    Rule("over-temperature", "warning",
         "The ambient or junction temperature is outside the recommended range. An error above 150 °C.",
         "The chip ages fast, and may raise its thermal flag or shut down.",
         "Lower the LED supply or the current, or cool the board.", "recommended"),
    Rule("false-short", "note",
         "TLC5927/17: a healthy LED leaves so much voltage on its output that it may read as shorted. A warning "
         "where the status is read.",
         "The status cannot tell that LED from a faulty one.",
         "Lower the LED supply, or add a resistor in series with the LED.", "short"),
    Rule("logic-level", "error",
         "The controller's supply, `v_io`, is below the chip's VIH or above its input limit. Or a pin in an "
         "oscilloscope's capture never reaches VIH, or never VIL.",
         "Too low a level may be read either way, and too high a one damages the input.",
         "Add a level shifter, or run the chips from the controller's supply.", "recommended"),
    Rule("spare-values", "warning",
         "`forward_voltage` or `efficiency` lists more values than the board has outputs or LEDs.",
         "The last ones are not used.",
         "Shorten the list, or check the number of chips and chains."),
    Rule("sout-mismatch", "error",
         "A recorded SOUT differs from the model's, in bits that are known and are no fault flags. A note for a "
         "signal that was found by name and never moves. A warning when XERR stays high though the status has a fault.",
         "The board is not the one that was described.",
         "Check the number of chips, and the wires from each chip to the next and back from the last.", "serial"),
    Rule("led-fault", "warning",
         "A recorded status flags an LED or a chip, or a recorded XERR goes low. A note for an output that was off.",
         "The board has a fault there, or too little voltage on that output.",
         "Check the LED, its solder joints and its supply.", "status"),
    Rule("frame-mismatch", "error",
         "The light differs from the frames expected, or the dot correction or gain from the rig's `trim`.",
         "The display shows a wrong picture.",
         "Show each frame, in order, at the right current. "
         "The first bit sent is the top bit of the highest output of the farthest chip."),
    Rule("stale-frame", "warning",
         "With `--feed`: a stream design goes on showing an old frame until a later one is sent, for three times as "
         "long as any frame took.",
         "The display runs a frame behind, and a still picture never shows.",
         "Swap or latch when a frame ends, not when the next begins."),
    Rule("uneven-light", "warning",
         "With frames expected: the light of some level is more than one step off the ideal line, or one row gets a "
         "quarter more than another.",
         "Fades show steps, or rows show as stripes.",
         "Keep GSCLK steady, or make each bit plane's light double the last, allowing for the turn-on delay. "
         "Give each row the same time."),
    Rule("not-proved", "error",
         "`prove` could neither prove nor refute a rule in its time.",
         "Only a proof for all time is a pass.",
         "Give a longer --timeout, shorten long counters with --param, or hold inputs with --set."),
    Rule("no-activity", "error",
         "Nothing was ever latched.",
         "There is nothing to judge, and that is no pass.",
         "Check the pin mapping, the clock and the reset, or run for longer."),
    Rule("never-lit", "warning",
         "Pictures that are not black were latched, and gave no light at all; or no picture was ever latched. Only a "
         "note when the cause is a pin that you tied off.",
         "The display stays dark.",
         "Latch a picture, give the outputs a current, and enable them."),
    Rule("went-dark", "warning",
         "A display whose last picture is not black stops being refreshed, for ten times its longest period and "
         "over 100 µs. Before its third period, only PWM and scanning count, and only after 11 ms.",
         "The display stays dark, or frozen in the middle of a period.",
         "Look for a counter that runs out, or a state that is never left."),
    Rule("flicker", "warning",
         "PWM cycles, a scan of the rows, or the bit planes of expected frames repeat steadily at under 90 Hz.",
         "The eye sees that as flicker.",
         "Speed the clocks up, or use fewer bits or rows."),
    Rule("stray-clocks", "warning",
         "Exactly a frame, a long pause, and a few more clocks before the latch.",
         "The chips have no select pin, so those clocks move every bit on.",
         "Latch right after the frame, before another device uses the bus."),
    Rule("word-size", "warning",
         "Frames are too long by the ratio of an 8-, 16- or 32-bit word, whose spare bits are always 0.",
         "The chips take the padding for data, so almost every channel is wrong.",
         "Pack the values with no bits between them."),
    Rule("clock-phase", "warning",
         "Data moves just after each rise of the clock, the last included, and never ahead of a frame's first.",
         "Each rise samples the bit before, so the frame lands one place short.",
         "Use SPI mode 0: put each bit out before the clock rises."),
    Rule("rows-overlap", "warning",
         "Two one-hot rows are selected while outputs sink.",
         "Both rows show the pattern, and share its current.",
         "Switch the last row off before the next goes on."),
    Rule("runt-pulse", "warning",
         "In a simulation, a clock or latch pin pulses for no time at all.",
         "The models ignore it, but on a board it has a width, and the chip may act on it.",
         "Drive the pin from a register. To gate a clock, change the enable while the clock is low."),
    Rule("design-assertion", "error",
         "An `$error` or an assertion in your own design or testbench failed.",
         "The design says that it is wrong.",
         "Mend what it reports."),
    Rule("time-out", "error",
         "In a simulation of our controller: it stopped taking frames or starting periods.",
         "The design has stopped.",
         "Look at the pins with --vcd."),
    Rule("fault-missed", "error",
         "Our core's diagnostics did not locate an injected fault that the chip can detect.",
         "It goes unnoticed.",
         "Check that the supply and the resistor let the chips detect it."),
    Rule("false-fault", "error",
         "Our core's diagnostics reported a fault that was not injected.",
         "It is a false alarm.",
         "Check the headroom and the temperature: the chips take those for faults too."),
    Rule("cut-off", "note",
         "The file ends in the middle of a record, or its dump was paused.",
         "What is there has been judged.",
         "Let the simulator or the capture finish, and dump without a pause."),
    Rule("glitch-dropped", "note",
         "The glitch filter dropped pulses.",
         "They were not judged, though a chip may see them.",
         "Check with an oscilloscope whether they are on the wire."),
)
# fmt: on

RULES = {
    interval.name: Rule(interval.name, "error", "A datasheet timing limit.", interval.effect, interval.fix)
    for family in INTERVALS.values()
    for interval in family
} | {rule.name: rule for rule in PROTOCOL_RULES}


def check_waivable(name: str) -> None:
    if name not in RULES:
        raise InputError(f"There is no rule '{name}' to waive. {suggestion(name.lower(), RULES)}")
