"""How wide a text is, and breaking it into lines.

PDF sheets are lettered in Helvetica, which every viewer has and which is written eight times faster than an embedded
font. Pictures, and any text that Helvetica cannot spell, use the DejaVu Sans that comes with matplotlib.
"""

import re
import unicodedata
from functools import cache
from pathlib import Path

import matplotlib
from fontTools import afmLib, agl, ttLib

PT_MM = 25.4 / 72
CAP_HEIGHT = 0.72  # of the font size, in both faces
_BREAK = re.compile(r"(?<!\d) | (?!%|(?:m|cm|mm|ha|L/s)\b)")  # a space, but not one between a number and its unit
_FONTS = Path(matplotlib.get_data_path()) / "fonts"


def dejavu_file(bold: bool) -> Path:
    return _FONTS / "ttf" / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")


def one_line(text: str) -> str:
    """With accents composed, and line breaks and other control characters as spaces."""
    if text.isascii() and text.isprintable():
        return text
    return "".join(" " if unicodedata.category(c) == "Cc" else c for c in unicodedata.normalize("NFC", text))


def in_helvetica(text: str) -> bool:
    return _helvetica_widths(False).keys() >= set(text)


def width_mm(text: str, size_pt: float, *, bold: bool = False, pdf: bool = False) -> float:
    text = one_line(text)
    widths = _helvetica_widths(bold) if pdf and in_helvetica(text) else _dejavu_widths(bold)
    return sum(widths.get(character, 1.0) for character in text) * size_pt * PT_MM


def wrap(text: str, room_mm: float, size_pt: float, *, bold: bool = False, pdf: bool = False) -> list[str]:
    """Lines no wider than `room_mm`. Nothing is left out: a word that is too long is split."""

    def fits(line: str) -> bool:
        return width_mm(line, size_pt, bold=bold, pdf=pdf) <= room_mm

    lines: list[str] = []
    for word in filter(None, _BREAK.split(one_line(text))):
        if lines and fits(f"{lines[-1]} {word}"):
            lines[-1] += f" {word}"
            continue
        while len(word) > 1 and not fits(word):
            cut = next(n for n in range(1, len(word)) if not fits(word[: n + 1]))
            lines.append(word[:cut])
            word = word[cut:]
        lines.append(word)
    return lines


@cache
def _helvetica_widths(bold: bool) -> dict[str, float]:
    metrics = afmLib.AFM(_FONTS / "pdfcorefonts" / ("Helvetica-Bold.afm" if bold else "Helvetica.afm"))
    names = {
        character: agl.UV2AGL.get(ord(character)) for character in bytes(range(32, 256)).decode("cp1252", "ignore")
    }
    names |= {"²": "twosuperior", "³": "threesuperior", "\N{NO-BREAK SPACE}": "space"}
    return {character: metrics[name][1] / 1000 for character, name in names.items() if metrics.has_char(name)}


@cache
def _dejavu_widths(bold: bool) -> dict[str, float]:
    with ttLib.TTFont(dejavu_file(bold)) as font:
        advances, em = font["hmtx"], font["head"].unitsPerEm
        return {chr(code): advances[glyph][0] / em for code, glyph in font.getBestCmap().items()}
