"""What is on a PDF's pages, read from their drawing operators, in millimetres."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely
from pypdf import PdfReader

from drainplan.deliverables.drawings.lettering import width_mm

MM = 25.4 / 72


@dataclass(frozen=True)
class Text:
    text: str
    x: float
    y: float
    angle_deg: float
    box: shapely.Polygon  # from the descenders to the top of the capitals


@dataclass(frozen=True)
class PageMarks:
    size_mm: tuple
    texts: list  # those in Helvetica
    lines: list
    colours: set

    @property
    def words(self):
        return " ".join(each.text for each in self.texts)

    def find(self, text):
        return next(each for each in self.texts if each.text == text)

    def overlaps(self):
        boxes = [each.box for each in self.texts]
        pairs = shapely.STRtree(boxes).query(boxes, predicate="intersects").T
        return [(self.texts[a].text, self.texts[b].text) for a, b in pairs if a < b]


@cache
def read_pages(path):
    return [_read(page) for page in PdfReader(path).pages]


def _read(page):
    fonts = {name: font.get_object()["/BaseFont"] for name, font in page["/Resources"]["/Font"].items()}
    texts, lines, colours = [], [], set()
    for operands, operator in page.get_contents().operations:
        if operator == b"Tf":
            font, size_pt = fonts[operands[0]], float(operands[1])
        elif operator == b"BT":
            angle, at = 0.0, np.zeros(2)
        elif operator == b"Tm":
            angle, at = math.atan2(operands[1], operands[0]), np.array(operands[4:], dtype=float) * MM
        elif operator == b"Td":
            at = at + np.array(operands, dtype=float) * MM
        elif operator == b"Tj":
            text = operands[0].original_bytes.decode("cp1252")
            width = width_mm(text, size_pt, bold="Bold" in font, pdf=True)
            box = shapely.box(at[0], at[1] - 0.21 * size_pt * MM, at[0] + width, at[1] + 0.72 * size_pt * MM)
            texts.append(Text(text, *at, math.degrees(angle), shapely.affinity.rotate(box, angle, tuple(at), True)))
        elif operator == b"m":
            lines.append([operands])
        elif operator == b"l":
            lines[-1].append(operands)
        elif operator in (b"rg", b"RG"):
            colours.add(tuple(map(float, operands)))
    size_mm = tuple(round(float(side) * MM, 1) for side in page.mediabox[2:])
    return PageMarks(size_mm, texts, [np.array(line, dtype=float) * MM for line in lines], colours)
