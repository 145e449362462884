"""Bytes to text, for the project file and for every table."""

import codecs
import re
import unicodedata

from drainplan.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_OTHER_SCRIPT = re.compile("[\udca1-\udcff]{4}|(?:[\udc80-\udcff][A-z]?){6}")


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """The text, with every line end as a newline."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    stated = marked or encoding or _wide_encoding(data)
    try:
        text = data.decode(stated) if stated else _unmarked(data, name)
    except UnicodeError:
        text = None
    if text is None or _CONTROL.search(text[:100_000]) or "\x00" in text.rstrip("\x00"):
        raise InputError(f"{name} is not plain text in {stated or 'UTF-8 or Windows-1252'}. Save it again as UTF-8.")
    text = re.sub("\r+\n", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n")
    text = text.replace("\r", "\n").rstrip("\x1a\x00")
    return text if text.isascii() else unicodedata.normalize("NFC", re.sub("[\ufeff\u200b\u200e\u200f]", "", text))


def _unmarked(data: bytes, name: str) -> str:
    """UTF-8, Windows-1252, or UTF-8 with a line pasted in from Windows-1252."""
    try:
        return data.decode("utf-8")
    except UnicodeError:
        text = data.decode("utf-8", "surrogateescape")
    if re.search("[\xc0-\xff]", text):
        return _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252"), text)
    # No western word has so many accented letters together.
    if not _CONTROL.search(text[:100_000]) and _OTHER_SCRIPT.search(data.decode("ascii", "surrogateescape")):
        raise InputError(f"{name} is in neither UTF-8 nor Windows-1252. Save it as UTF-8, or set its `encoding`.")
    return data.decode("cp1252")


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 without a mark shows as a zero in every other byte."""
    head = data[:400]
    for zeros, codec in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) > 0:
            return codec
    return None
