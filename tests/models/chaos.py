"""Seeded random traces: valid frames mixed with every kind of abuse."""

import random

from tlctwin.models.circuit import Fault

from .script import Script, X


def chaos(chip, seed, unknown_pins=False, **circuit):
    dice = random.Random(seed)
    open_leds = dice.sample(range(Script(chip).circuit.channels), 2)
    faults = tuple(Fault("open", channel=channel) for channel in open_leds)
    script = Script(chip, dice.randint(1, 3), **{"faults": faults} | circuit)
    pins, part = script.pins, script.circuit.part

    def noise(count):
        return [[dice.getrandbits(1) for _ in range(script.circuit.chains)] for _ in range(count)]

    def frame():
        script.set(**{pins.latch: 0, pins.clock: 0}, **{"MODE": 0} if pins.mode else {})
        script.picture([dice.randrange(40 if pins.pwm_clock else 2) for _ in range(script.circuit.channels)])

    def toggles():
        for _ in range(dice.randint(1, 12)):
            levels = (0, 1, 0, 1, 0, 1, X) if unknown_pins else (0, 1)
            moved = {pin: dice.choice(levels) for pin in dice.sample(pins.inputs, dice.randint(1, 2))}
            script.set(dice.choice([0, 1, 4, 9, 15, 19, 33, 200, 2500]), **moved)

    def trim():
        if pins.mode:
            script.dot_correction([dice.randint(0, part.full_trim) for _ in range(script.circuit.channels)])
        else:
            script.switch(special=dice.random() < 0.5)

    def light():
        script.set(dice.choice([10, 300, 2100]), **{pins.blank: 0}).pulse(
            pins.pwm_clock or pins.clock, dice.randint(0, 45)
        )

    def rows():
        if script.circuit.scan.pins:
            script.set(ROW=[dice.getrandbits(1) for _ in range(script.circuit.scan.pins)], SYNC=dice.getrandbits(1))

    script.ready().picture(0)
    steps = [frame, frame, toggles, toggles, trim, light, light, rows, script.latch]
    steps += [lambda: script.shift(noise(dice.randint(1, 40))), lambda: script.set(**{pins.blank: 1})]
    for _ in range(30):
        dice.choice(steps)()
    return script, open_leds
