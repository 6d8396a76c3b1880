"""Xilinx's project files, as XML without its namespaces."""

from pathlib import Path
from xml.etree import ElementTree

from tlctwin.models.errors import InputError
from tlctwin.support.text import read_text

from .paths import shown


def root_of(file: Path, tag: str, kind: str) -> ElementTree.Element:
    try:
        root = ElementTree.fromstring(read_text(file).lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"{shown(file)} is not {kind}, or is damaged: {error}.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
    if root.tag != tag:
        raise InputError(f"{shown(file)} is not {kind}: it starts with <{root.tag}>, not <{tag}>.")
    return root
