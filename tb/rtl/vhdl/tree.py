"""GHDL's tree of analysed VHDL, from `--file-to-xml`."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from tlctwin.models.errors import InputError

from ...launch import analyse
from ...launch.build import BuildFolder

_NOT_XML = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f]|&#(?:[0-9]|[12][0-9]|3[01]);")


class _Document:
    def __init__(self, xml: str) -> None:
        self.root = ElementTree.fromstring(_NOT_XML.sub(" ", xml[xml.find("<root") : xml.rfind("</root>") + 7]))
        self.by_id = {it.get("id"): it for it in self.root.iter() if "id" in it.attrib}
        self.parents = {child: parent for parent in self.root.iter() for child in parent}


@dataclass(frozen=True)
class Node:
    element: Element
    document: _Document

    @property
    def kind(self) -> str:
        return self.element.get("kind", "")

    @property
    def name(self) -> str:
        return self.element.get("identifier", "")

    @property
    def line(self) -> int:
        return int(self.element.get("line", 0))

    @property
    def column(self) -> int:
        return int(self.element.get("col", 0))

    @property
    def file(self) -> Path:
        return Path(os.fsdecode(self.element.get("file", "").encode("latin-1", "replace")))

    @property
    def place(self) -> str:
        return f"{self.file.name}:{self.line}"

    def get(self, field: str) -> "Node | None":
        """The child, or what it refers to."""
        child = self.element.find(field)
        return None if child is None else self._node(child)

    def __getitem__(self, field: str) -> "Node":
        return self._node(next(self.element.iterfind(field)))

    def chain(self, field: str) -> list["Node"]:
        return [self._node(child) for child in self.element.iterfind(f"{field}/el")]

    def below(self, *kinds: str) -> list["Node"]:
        return [Node(it, self.document) for it in self.element.iter() if it.get("kind") in kinds]

    def above(self) -> Iterator["Node"]:
        element = self.element
        while (parent := self.document.parents.get(element)) is not None:
            yield Node(element := parent, self.document)

    def within(self, kind: str) -> "Node | None":
        return next((it for it in self.above() if it.kind == kind), None)

    @property
    def base_type(self) -> "Node":
        return parent.base_type if (parent := self.get("parent_type")) else self

    @property
    def type_name(self) -> str:
        """Of the base type, as it can be written anywhere in the library."""
        declaration = self.base_type["type_declarator"]
        package, library = declaration.within("package_declaration"), declaration.within("library_declaration")
        return f"{library.name}.{package.name}.{declaration.name}" if package and library else declaration.name

    @property
    def literal(self) -> str | None:
        """The name of the enumeration literal that an expression is known to be, such as `false` or `failure`."""
        value = self.get("named_entity") or self
        if value.kind == "constant_declaration" and (default := value.get("default_value")):
            return default.literal
        return value.name if value.kind == "enumeration_literal" else None

    @property
    def severity(self) -> str:
        """Of an assertion or a report. One that is not known counts as an error."""
        level = self.get("severity_expression")
        return (level.literal or "error") if level else "note" if self.kind == "report_statement" else "error"

    @property
    def message(self) -> str:
        """The constant parts of what an assertion or a report says."""
        if not (report := self.get("report_expression")):
            return ""
        value = (report.get("named_entity") or report).get("default_value") or report
        return "".join(it.get("content", "") for it in value.element.iter("string8_id"))

    def _node(self, element: Element) -> "Node":
        return Node(self.document.by_id.get(element.get("ref"), element), self.document)


def read_units(build_folder: BuildFolder) -> list[Node]:
    """The entities, architectures, packages and bodies of a build that has been analysed."""
    units = []
    for library, files in analyse.libraries(build_folder).items():
        log = build_folder.call(analyse.command(build_folder, "--file-to-xml", *files, library=library))
        try:
            document = _Document(log.read_text("latin-1"))
        except ElementTree.ParseError as error:
            raise InputError(f"GHDL's tree of the library {library} cannot be read: {error}.") from None
        ours = [it for it in document.root.iter("el") if it.get("kind") == "library_declaration"]
        for element in (it for each in ours if each.get("identifier") == library for it in each.iter("library_unit")):
            units.append(Node(element, document))
    return units
