"""Mutations of Python source. Cosmic Ray makes them; this draws a sample, and has Python import one."""

import re
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from random import Random
from types import CodeType

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator, operator_names

from .forks import Mutation, forget_imports
from .status import MutantStatus

# Cosmic Ray would swap each operator for each other one. Most of those swaps only raise a TypeError, and would
# flatter the score, so each operator gets its nearest neighbour.
_SWAPS = (
    "Add_Sub Sub_Add Mul_Add Div_Mul FloorDiv_Mul Mod_FloorDiv Pow_Mul LShift_RShift RShift_LShift "
    "BitAnd_BitOr BitOr_BitAnd BitXor_BitOr "
    "Eq_NotEq NotEq_Eq Lt_LtE LtE_Lt Gt_GtE GtE_Gt Is_IsNot IsNot_Is Delete_USub Delete_Invert Delete_Not"
)
_OTHERS = r"Replace\w+With\w+|AddNot|NumberReplacer|ZeroIterationForLoop"
_OPERATORS = re.compile(rf"core/(Replace[A-Za-z]+Operator_({_SWAPS.replace(' ', '|')})|{_OTHERS})")


@dataclass(frozen=True)
class Edit:
    module: str
    path: Path
    source: str
    line: int
    operator: str
    occurrence: int
    identity: str  # it outlasts changes to other lines, so a seed keeps drawing the same mutants

    def mutation(self) -> Mutation:
        mutated = mutate_code(self.source, get_operator(self.operator)(), self.occurrence)
        old, new = (text.splitlines()[self.line - 1].strip() for text in (self.source, mutated))
        name = f"{self.module}:{self.line}: {old}  ->  {new}"
        return Mutation(name, _Importer(self.module, self.path, mutated).install, (self.path, self.line))


def edits(package: str, without: tuple[str, ...] = ()) -> list[Edit]:
    """Of every module in a package, but for the subpackages named."""
    folder = Path(import_module(package).__path__[0]).resolve()
    found: list[Edit] = []
    for path in sorted(folder.rglob("*.py")):
        names = path.relative_to(folder).with_suffix("").parts
        if names[0] not in without:
            found += edits_of(".".join([package, *names]).removesuffix(".__init__"), path)
    return found


def draw(population: list[Edit], count: int, seed: int) -> list[Edit]:
    """In the population's order, since neighbours tend to be caught by the same test."""
    shuffled = sorted(population, key=lambda edit: Random(f"{seed} {edit.identity}").random())
    drawn = set(shuffled[:count])
    return [edit for edit in population if edit in drawn]


def edits_of(module: str, path: Path) -> Iterator[Edit]:
    source = path.read_text(encoding="utf-8")
    lines, nodes = source.splitlines(), list(ast_nodes(get_ast(source)))
    seen: Counter[str] = Counter()
    for name in filter(_OPERATORS.fullmatch, operator_names()):
        operator = get_operator(name)()
        starts = (start for node in nodes for start, _ in operator.mutation_positions(node))
        for occurrence, (line, _) in enumerate(starts):
            place = f"{path.name} {lines[line - 1].strip()} {name}"
            seen[place] += 1
            yield Edit(module, path, source, line, name, occurrence, f"{place} {seen[place]}")


class _Importer(SourceFileLoader):
    """Gives Python the mutated source in place of the file's."""

    def __init__(self, module: str, path: Path, source: str) -> None:
        super().__init__(module, str(path))
        self._source = source

    def install(self) -> MutantStatus | None:
        forget_imports()
        sys.meta_path.insert(0, self)
        try:
            import_module(self.name)
        except Exception:
            return MutantStatus.UNIMPORTABLE
        return None

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return spec_from_file_location(name, self.path, loader=self) if name == self.name else None

    def get_code(self, fullname: str) -> CodeType:
        return compile(self._source, self.path, "exec", dont_inherit=True)
