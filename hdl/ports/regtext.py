"""The register description as a C header and as a table for the manual."""

from ..options import ControllerSettings
from .regmap import REGISTERS, Field


def c_header(settings: ControllerSettings, name: str = "tlctwin") -> str:
    """Offsets, shifts and masks of the registers that exist, each prefixed with `name`."""
    prefix, core = name.upper(), settings.core
    lines = [f"/* The registers of {name}, written by tlctwin. Offsets are bytes; use 32-bit accesses. */"]
    lines += [f"#ifndef {prefix}_H", f"#define {prefix}_H", ""]
    sizes = {
        "OUTPUTS": core.part.outputs,
        "CHIPS": core.chips,
        "CHAINS": core.chains,
        "ROWS": core.rows,
        "SAMPLES": settings.samples,
    }
    lines += [f"#define {prefix}_NUM_{what} {count}u" for what, count in sizes.items()]
    for register in REGISTERS:
        if not register.exists(settings):
            continue
        lines += ["", f"/* {register.meaning} ({register.access}) */"]
        lines.append(f"#define {prefix}_{register.name} 0x{register.offset:02x}u")
        for field in register.fields:
            macro = f"#define {prefix}_{register.name}_{field.name.upper()}"
            lines += [f"{macro}_SHIFT {field.shift}", f"{macro}_MASK 0x{field.mask:04x}u /* {field.meaning} */"]
    return "\n".join([*lines, "", "#endif", ""])


def markdown_table() -> str:
    lines = ["| offset | number | register | bits | access | needs | meaning |", "|---|---|---|---|---|---|---|"]
    for register in REGISTERS:
        place = f"0x{register.offset:02x} | {register.index} | **{register.name}**"
        lines.append(f"| {place} | | {register.access} | {' or '.join(register.needs)} | {register.meaning} |")
        lines += [f"| | | {field.name} | {_bits(field)} | | | {field.meaning} |" for field in register.fields]
    return "\n".join(lines) + "\n"


def _bits(field: Field) -> str:
    return str(field.shift) if field.bits == 1 else f"{field.shift + field.bits - 1}:{field.shift}"
