"""XML and ZIP files that hold any text a user can type, and the same bytes on every run."""

import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ZIP_EPOCH = (1980, 1, 1, 0, 0, 0)


def printable(text: str) -> str:
    """`text` with a space for each control character that XML cannot hold, even escaped."""
    return _NOT_IN_XML.sub(" ", text)


def add(parent: Element, tag: str, text: object = None, /, **attributes: object) -> Element:
    """Append a child element and return it."""
    child = ElementTree.SubElement(parent, tag, {name: str(value) for name, value in attributes.items()})
    if text is not None:
        child.text = str(text)
    return child


def xml_text(root: Element, *, declared: bool = True) -> str:
    ElementTree.indent(root, " ")
    declaration = '<?xml version="1.0" encoding="UTF-8"?>\n' if declared else ""
    return declaration + printable(ElementTree.tostring(root, encoding="unicode")) + "\n"


def write_zip(path: Path, members: Mapping[str, bytes]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name, _ZIP_EPOCH), content, zipfile.ZIP_DEFLATED)
