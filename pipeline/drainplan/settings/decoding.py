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
WINDOWS = "cp1252"


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, str]:
    """The text, with every line end as a newline, and the encoding it was read in."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    stated = marked or encoding or _wide_encoding(data)
    for codec in [stated] if stated else ["utf-8", WINDOWS]:
        try:
            text = data.decode(codec)
        except UnicodeError:
            continue
        if _CONTROL.search(text[:100_000]) or "\x00" in text.rstrip("\x00"):
            break
        text = re.sub("\r+\n", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n")
        text = text.replace("\r", "\n").rstrip("\x1a\x00")
        if not text.isascii():
            text = unicodedata.normalize("NFC", re.sub("[\ufeff\u200b\u200e\u200f]", "", text))
        return text, codec
    raise InputError(f"{name} is not text in {stated or 'UTF-8, UTF-16 or Windows-1252'}. Save it again as UTF-8.")


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 without a mark shows as a zero in every other byte."""
    head = data[:400]
    for zeros, codec in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) > 0:
            return codec
    return None
