"""Which module is the top, when nobody says."""

import re
from collections.abc import Iterable, Mapping

from tlctwin.models.errors import InputError
from tlctwin.pins import Signal, names
from tlctwin.pins.signals import gather

from .index import FOUND, GIVEN, SPARE, Definition, Index
from .listing import Listing

LEAST_PINS = 3  # of the four that every chip has; SPI has two of them

_ROLES = {"SIN": names.DATA, "SCLK": names.CLOCK, "XLAT": names.LATCH, "BLANK": names.BLANK}
_TESTBENCH = re.compile(r"tb_.*|.*_tb|.*testbench.*", re.IGNORECASE)


def find_top(index: Index, listing: Listing, pins: Mapping[str, str]) -> tuple[list[Definition], str]:
    """Its definitions, and a note. With only files given, a doubt is left for the compiler to report."""
    modules = [it for it in index.modules if it.name and it.rank != SPARE and (it.rank == GIVEN or not it.is_stub)]
    roots = _roots(modules)
    designs = _roots([it for it in modules if not is_testbench(it)])
    with_pins = [it for it in designs if _has_pins(it, pins)]
    above_pins = [it for it in designs if any(_has_pins(part, pins) for part in below(it, index))]
    if _is_one(roots):
        tucked_away = all(it.rank == FOUND and it.file.parent not in listing.folders for it in roots)
        if not (is_testbench(roots[0]) and tucked_away and _is_one(with_pins)):
            alone = roots[0].rank != GIVEN and is_testbench(roots[0]) and _is_one(with_pins)
            cure = f" For the design without its testbench, give --top {with_pins[0].name}." if alone else ""
            return roots, f"The top is {roots[0].name}.{cure}"

    fit = with_pins or above_pins or (designs if any(it.rank != GIVEN for it in modules) else roots) or roots
    fit = [it for it in fit if it.rank == min(other.rank for other in fit)]
    if _is_one(fit):
        why = ", which has the chips' pins" if with_pins or above_pins else ""
        return fit, f"The top is {fit[0].name}{why}; change it with --top."
    if _is_one(whole := [it for it in fit if not it.syntax_error]):
        broken = next(it for it in fit if it.syntax_error)
        return whole, f"The top is {whole[0].name}, and not {broken.name}, which has an error: {broken.syntax_error}"
    if not with_pins and (named := [it for it in fit if it.name == "top"]):
        return named, "The top is top, by its name; change it with --top."
    if all(rank == GIVEN for rank in index.ranks.values()):
        return [], ""
    if not fit:
        errors = [error for parsed in index.parsed.values() for error in parsed.errors][:1]
        reasons = [*listing.unusable.values()][:5] or errors
        raise InputError("\n".join(["The sources hold no module or entity that could be the top.", *reasons]))
    choices = sorted({it.name for it in fit})
    raise InputError(f"The top could be {', '.join(choices)}. Choose with --top {choices[0]}.{listing.project_hint}")


def is_testbench(module: Definition) -> bool:
    return not any(module.ports.values()) or bool(_TESTBENCH.fullmatch(module.name))


def below(module: Definition, index: Index) -> list[Definition]:
    """All that it may instantiate, however deep."""
    seen = {module.name}
    for user in (found := [module]):
        for name in user.uses - seen:
            seen.add(name)
            found += [it for it in index.definitions(name, any_case=bool(user.vhdl)) if it.is_module]
    return found[1:]


def _roots(modules: list[Definition]) -> list[Definition]:
    used = {name.lower() for module in modules for name in module.uses}
    used |= {name.lower() for module in modules if module.parsed for name in module.parsed.binds}
    return [module for module in modules if module.name.lower() not in used]


def _is_one(modules: Iterable[Definition]) -> bool:
    return len({module.name for module in modules}) == 1


def _has_pins(module: Definition, pins: Mapping[str, str]) -> bool:
    """By their names, or by those that `--pin` gives."""
    typed = set(re.findall(r"\w+", " ".join(pins.values()).lower()))
    outputs = [name for name, driven in module.ports.items() if driven]
    buses = gather(Signal(name, output=True) for name in outputs if name.lower() not in typed)
    by_name = sum(map(bool, names.search(buses, _ROLES, dict.fromkeys(_ROLES), "").values()))
    named = sum(name.lower() in typed for name in outputs)
    return named + by_name >= LEAST_PINS or (named > 0 and len(pins) >= LEAST_PINS)
