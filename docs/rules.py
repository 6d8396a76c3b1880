"""Prints rules.md from the code: `make docs`."""

from tlctwin.models.parts import TLC5916, TLC5923, TLC5926, TLC5941, Part
from tlctwin.models.parts.units import ns
from tlctwin.models.rules import PROTOCOL_RULES
from tlctwin.models.rules.intervals import INTERVALS, Edge

INTRODUCTION = """\
# Rules

<!-- `make docs` writes this page from models/rules/ and models/parts/. -->

Every finding carries one of these names, and `--waive` takes them. An error fails the run, a warning fails it with
`--strict`, and a note never does. A broken rule is reported, and decoding goes on.

## Timing

A timing rule is an error, and is named after its datasheet symbol.

- A value exactly at its limit passes. A frequency is judged as a period, with 0.1% of grace for rounded clocks.
- A clock edge samples the level from just before it. Two edges at one instant are 0 ns apart, so they break any
  setup or hold rule between them.
- A pin that leaves X or Z for the first time has made no edge.
- A capture knows an edge only to within one sample. An interval is an error when it is short even with one sample
  added, passes when it is long enough with one taken off, and is otherwise `unresolved`, which does not fail.
"""
FAMILIES = {
    "TLC5940 and TLC5941": (
        TLC5941,
        "XLAT rising while SCLK is still high is a `tsu1` warning. On the TLC5940, MODE is called VPRG.",
    ),
    "TLC5923 and TLC5924": (TLC5923, "With MODE low, XLAT acts on its rising edge; with MODE high, on its level."),
    "TLC5926 and TLC5927": (
        TLC5926,
        "The second figure holds at a VCC of 5.5 V only. `tw_clk` is the high phase, since 30 MHz leaves no room for\n"
        "20 ns of both; a shorter low phase is a warning. `tsu_ed2` and `th_ed2` apply during a mode switch and in\n"
        "Special mode. `tw_oe` leaves out the one-clock pulse of a switch. `tw_ed2` ends at the last status load.",
    ),
    "TLC5916 and TLC5917": (
        TLC5916,
        "The rules are the TLC5926's. `tw_oe` is 700 ns while any output is set above 60 mA. Where another table\n"
        "of the datasheet is stricter, its figure is a warning: 40 ns for `f_clk`, 8.5 ns for `tsu_ed2`, and at a\n"
        "VCC of 5.5 V, 10 ns for `th_d`.",
    ),
}


def edge(it: Edge) -> str:
    text = it.pin + {"rose": "↑", "fell": "↓", "changed": " changes"}[it.verb]
    if it.guard:
        text += f" with {it.guard[0]} {'high' if it.guard[1] else 'low'}"
    return text + (f", {it.mark}" if it.mark else "")


def timing_table(part: Part) -> list[str]:
    rows = ["| rule | from | to | least, ns | fix |", "|---|---|---|---|---|"]
    for rule in sorted(INTERVALS[part.family], key=lambda rule: rule.name):
        if rule.severity != "error":
            continue
        limits = dict.fromkeys(f"{timing.limits[rule.name] / ns:g}" for timing in (part.timing_3v, part.timing_5v5))
        rows.append(f"| `{rule.name}` | {edge(rule.start)} | {edge(rule.end)} | {', '.join(limits)} | {rule.fix} |")
    return rows


def page() -> str:
    lines = [INTRODUCTION]
    for title, (part, remark) in FAMILIES.items():
        lines += [f"### {title}\n\n{remark}\n", *timing_table(part), ""]
    lines += [
        "## Protocol, board and light\n",
        "| rule | severity | when | what follows | fix |",
        "|---|---|---|---|---|",
    ]
    lines += [f"| `{r.name}` | {r.severity} | {r.summary} | {r.effect} | {r.fix} |" for r in PROTOCOL_RULES]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(page(), end="")
