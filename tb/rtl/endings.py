"""Whether a testbench ends itself. Where that is uncertain it does, since a run that is cut short may miss a bug."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import Any

from pyslang import ast, syntax

from . import hierarchy
from .design import Design
from .vhdl.tree import Node

_VHDL_REPORT = re.compile(r"\((?:assertion|report) failure\): (.*)")
_SUCCESS = re.compile(r"\b(end|ended|finish|finished|done|complete|completed|passed|success)\b")
_NO_ERRORS = re.compile(r"\b(no|0|without|not an?) (real )?(errors?|failures?)\b")
_FAILURE = re.compile(
    r"\b(no|not|never|before|wrong|watchdog|stuck|hung)\b|n't|cannot|timed?[- _]?out|fail|error|mismatch|expected"
)
_BAD_NEWS = re.compile(r"\b(error|fail|failed|failure|fatal|mismatch|wrong|bad|invalid|illegal|(un)?expected|must)\b")

_Kind = syntax.SyntaxKind
_BRANCHES = (_Kind.ConditionalStatement, _Kind.ElseClause, _Kind.StandardCaseItem, _Kind.DefaultCaseItem)
_ENDINGS = ("$finish", "$stop")
_REPORTS = ("assertion_statement", "report_statement")


def is_customary_end(log: str) -> bool:
    """Whether what GHDL counts as a failure is only a usual way to stop. If uncertain, it is not."""
    report = _VHDL_REPORT.search(log)
    return bool(report and is_good_news(report[1]))


def is_good_news(message: str) -> bool:
    words = _NO_ERRORS.sub("", message.lower())
    return bool(_SUCCESS.search(words)) and not _FAILURE.search(words)


def _is_bad_news(message: str) -> bool:
    words = _NO_ERRORS.sub("", message.lower())
    return bool(_BAD_NEWS.search(words)) and not _SUCCESS.search(words)


def vhdl_ends_itself(units: Sequence[Node], entities: Collection[str]) -> bool:
    """From the processes of these entities, and the procedures that they call."""
    bodies = [body for unit in units for body in unit.below("procedure_body")]
    used = [unit for unit in units if (unit.get("entity_name") or unit).name in entities]
    pending = [it for unit in used for it in unit.below("process_statement", "sensitized_process_statement")]
    for scope in pending:
        for statement in scope.below("procedure_call_statement", *_REPORTS):
            owner = next(it for it in statement.above() if it == scope or it.kind.endswith("_body"))
            if owner != scope or _is_off(statement):
                continue
            if statement.kind in _REPORTS:
                if _stops(statement):
                    return True
            elif not _in_vhdl_error_branch(statement):
                called = statement["procedure_call"]["implementation"]
                if called.name in ("finish", "stop") and any(it.name == "env" for it in called.above()):
                    return True
                named = [body for body in bodies if body["subprogram_specification"].name == called.name]
                pending += [body for body in named if body not in pending]
    return False


def _stops(report: Node) -> bool:
    if report.severity != "failure":
        return False
    condition = report.get("assertion_condition")
    if condition and condition.literal != "false":  # as in `assert now < 1 ms report "done"`
        timed = any(it.name == "now" for it in condition.below("simple_name"))
        return condition.literal != "true" and (timed or is_good_news(report.message))
    return not _in_vhdl_error_branch(report)


def _is_off(statement: Node) -> bool:
    """Under a condition that is always false."""
    path = [statement, *statement.above()]
    conditions = (
        it.get("condition")
        for inner, it in pairwise(path)
        if inner != it.get("else_clause") and inner != it.get("generate_else_clause")
    )
    return any(it and it.literal == "false" for it in conditions)


def _in_vhdl_error_branch(statement: Node) -> bool:
    chain, owner, *_ = statement.above()
    if owner.kind not in ("if_statement", "elsif") and not owner.kind.startswith("choice_"):
        return False
    reports = [it for it in owner.chain(chain.element.tag) if it.kind in _REPORTS]
    certain = [it for it in reports if not (condition := it.get("assertion_condition")) or condition.literal == "false"]
    return any(_is_bad_news(it.message) for it in certain) and not any(is_good_news(it.message) for it in certain)


def verilog_ends_itself(design: Design) -> bool:
    """From the `$finish` and `$stop` that the top's hierarchy can reach."""
    parsed = hierarchy.parse(design)
    units = {name: unit for file in parsed for name, unit in file.units.items()}
    if design.top not in units or any(file.errors for file in parsed):
        return any({*_ENDINGS} & {*unit.words} for unit in units.values())
    compilation = hierarchy.compiled(design, parsed)
    used, off = _elaborated(compilation)
    mentions = Counter(
        word for name, unit in units.items() if name in used or unit.kind == "package" for word in unit.words
    )
    for file in parsed:
        for call in hierarchy.nodes(file.tree.root, [_Kind.SystemName]):
            if call.systemIdentifier.valueText not in _ENDINGS:
                continue
            above = list(_above(call))
            modules = [it.header.name.valueText for it in above if it.kind == _Kind.ModuleDeclaration]
            tasks = [it for it in above if it.kind in (_Kind.TaskDeclaration, _Kind.FunctionDeclaration)]
            called = not (modules and tasks) or mentions[tasks[0].prototype.name.getLastToken().rawText] > 1
            if called and used.issuperset(modules) and off.isdisjoint(map(_key, above)) and not _in_error_branch(above):
                return True
    return False


def _elaborated(compilation: Any) -> tuple[set[str], set[object]]:
    """The modules that are instantiated, and the code that constants turn off in all their instances."""
    used: set[str] = set()
    on: set[object] = set()
    off: set[object] = set()

    def visit(node: Any) -> ast.VisitAction:
        if isinstance(node, ast.InstanceSymbol):
            used.add(node.definition.name)
        elif isinstance(node, ast.GenerateBlockSymbol):
            (off if node.isUninstantiated else on).add(_key(node.syntax))
            return ast.VisitAction.Skip if node.isUninstantiated else ast.VisitAction.Advance
        elif isinstance(node, ast.ConditionalStatement):
            value = node.conditions[0].expr.eval(ast.EvalContext(compilation.getRoot()))
            for branch, never in ((node.ifTrue, value.isFalse()), (node.ifFalse, value.isTrue())):
                if branch and branch.syntax:
                    (off if never else on).add(_key(branch.syntax))
        return ast.VisitAction.Advance

    for top in compilation.getRoot().topInstances:
        top.visit(visit)
    return used, off - on


def _key(node: Any) -> object:
    start = node.sourceRange.start
    return node.kind, start.buffer.id, start.offset


def _above(node: Any) -> Iterator[Any]:
    while (node := node.parent) is not None:
        yield node


def _in_error_branch(above: Sequence[Any]) -> bool:
    """In the `else` of an assertion, or in a branch that also prints bad news."""
    for inner, outer in pairwise(above):
        if outer.kind == _Kind.ElseClause and outer.parent.kind == _Kind.ActionBlock:
            return True
        if outer.kind in _BRANCHES:
            statements = inner.items if inner.kind == _Kind.SequentialBlockStatement else ()
            said = [str(it.expr).strip() for it in statements if it.kind == _Kind.ExpressionStatement]
            said = [it for it in said if it.startswith("$") and not it.startswith(_ENDINGS)]
            return any(map(_is_bad_news, said)) and not any(map(is_good_news, said))
    return False
