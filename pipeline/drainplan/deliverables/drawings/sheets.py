"""A set of numbered sheets with a title block, saved as one PDF with bookmarks."""

import io
from dataclasses import dataclass
from pathlib import Path

import pyproj
from pypdf import PdfWriter
from pypdf.generic import IndirectObject, NameObject

from drainplan.deliverables.drawings.figure import GREY, INK
from drainplan.deliverables.drawings.page import LEADING, Box, Page, Pen, pdf_bytes
from drainplan.errors import InputError
from drainplan.messages import Language, say
from drainplan.project import Project

PAPER_MM = {"A3": (420.0, 297.0), "A4": (297.0, 210.0), "Letter": (279.4, 215.9), "Tabloid": (431.8, 279.4)}
_MARGIN_MM = 10
_TALLEST_BLOCK = 0.3  # of the sheet
_CAPTION_PT, _ALERT_PT, _PAD_MM = 5, 10, 1.6
_COLUMN_SHARES = (0.36, 0.24, 0.16, 0.24)
_Entry = tuple[str, str, float]  # caption, text, size; the large ones are bold


def coordinates_text(crs: pyproj.CRS | None, language: Language) -> str:
    if crs is None:
        return say("drawings.local_grid", language)
    code = crs.to_authority(min_confidence=100)
    return say("drawings.coordinates", language, system=f"{crs.name} ({':'.join(code)})" if code else crs.name)


def benchmark_text(project: Project) -> str:
    mark = project.drawings.benchmark
    if mark is None:
        return say("drawings.benchmark_unset", project.language)
    text = say("drawings.benchmark_level", project.language, name=mark.name, level_m=mark.level_m)
    return text if mark.x is None else f"{text} (E {mark.x:.2f}, N {mark.y:.2f})"


def datum_text(project: Project) -> str:
    return project.drawings.datum or say("drawings.datum_unset", project.language)


@dataclass(frozen=True)
class Sheet:
    page: Page
    body: Box  # the room inside the border and above the title block
    number: int
    title: str
    scale: str


class SheetSet:
    """`alert` is printed above the title block of every sheet: a printer may cut off the margin."""

    def __init__(self, project: Project, crs: pyproj.CRS | None, title: str, alert: str = "") -> None:
        self.project, self.language, self.title, self._alert = project, project.language, title, alert
        self.sheets: list[Sheet] = []
        self._coordinates = coordinates_text(crs, project.language)
        self._bookmarks: list[tuple[tuple[str, ...], int]] = []
        blank = self.blank_page()
        self._border = blank.box.inset(_MARGIN_MM)
        depth = -self._fill_block(blank, 0, self._entries(title, "1:1", "1 / 1"))
        if depth > _TALLEST_BLOCK * self._border.height:
            raise InputError(
                f"{project.path.name}: name and note ({len(project.name) + len(project.note)} characters) do not fit "
                f"the title block on {project.drawings.paper}. Shorten them, or choose a larger drawings.paper."
            )
        self._block_top = self._border.bottom + max(depth, 24)
        lines = blank.wrap(alert, self._border.width - 2 * _PAD_MM, _ALERT_PT, bold=True)
        alert_mm = len(lines) * _ALERT_PT * LEADING + 2 * _PAD_MM if lines else 0
        self.body = self._border._replace(bottom=self._block_top + alert_mm)

    def blank_page(self) -> Page:
        return Page(*PAPER_MM[self.project.drawings.paper], pdf=True)

    def add(self, title: str, scale: str = "", page: Page | None = None) -> Sheet:
        self.sheets.append(Sheet(page or self.blank_page(), self.body, len(self.sheets) + 1, title, scale))
        return self.sheets[-1]

    def bookmark(self, sheet: Sheet, *path: str) -> None:
        """The last of `path` names the bookmark, and those before it the bookmarks that it lies under."""
        self._bookmarks.append((path, sheet.number - 1))

    def save(self, path: Path) -> None:
        for sheet in self.sheets:
            self._frame(sheet)
        pages = [sheet.page for sheet in self.sheets]
        writer = PdfWriter(clone_from=io.BytesIO(pdf_bytes(pages, f"{self.project.name}: {self.title}")))
        made: dict[tuple[str, ...], IndirectObject] = {}
        for names, index in self._bookmarks:
            for depth in range(1, len(names) + 1):
                if names[:depth] not in made:
                    parent = made.get(names[: depth - 1])
                    made[names[:depth]] = writer.add_outline_item(
                        title=names[depth - 1], page_number=index, parent=parent, is_open=False
                    )
        writer.page_mode = "/UseOutlines"
        # A print dialogue that shrinks the page to fit would spoil the scale.
        writer.create_viewer_preferences()[NameObject("/PrintScaling")] = NameObject("/None")
        path.parent.mkdir(parents=True, exist_ok=True)
        writer.write(path)

    def _entries(self, title: str, scale: str, number: str) -> list[list[_Entry]]:
        project, given, language = self.project, self.project.drawings, self.language
        issue = "   ".join(filter(None, [given.date, given.revision and f"Rev. {given.revision}"]))
        paper = say(f"drawings.paper_{given.paper}", language)
        printed = say("drawings.on_paper", language, scale=scale, paper=paper) if scale else ""
        return [
            [(say("drawings.project", language), project.name, 10), ("", project.note, 5.5)],
            [
                (say("drawings.benchmark", language), benchmark_text(project), 6.5),
                (say("drawings.datum", language), datum_text(project), 6.5),
                ("", self._coordinates, 5.5),
            ],
            [
                (say("drawings.client", language), given.client, 6.5),
                (say("drawings.designed_by", language), given.designed_by, 6.5),
                (say("drawings.checked_by", language), given.checked_by, 6.5),
            ],
            [
                (say("drawings.drawing", language), title, 9),
                ("", printed, 7),
                ("", issue, 6.5),
                ("", say("drawings.sheet_number", language, number=number), 9),
            ],
        ]

    def _fill_block(self, page: Page, top: float, columns: list[list[_Entry]]) -> float:
        left, bottoms = self._border.left, []
        for share, entries in zip(_COLUMN_SHARES, columns, strict=True):
            x, y, room = left + _PAD_MM, top - 1, share * self._border.width - 2 * _PAD_MM
            for caption, text, size_pt in entries:
                y = page.paragraph(x, y, caption.upper(), room, _CAPTION_PT, colour=GREY)
                below = page.paragraph(x, y, text, room, size_pt, bold=size_pt > 8)
                # A name that was not given leaves a line to write it on.
                y = min(below, y - size_pt * LEADING) - 1 if text or caption else y
            left += share * self._border.width
            bottoms.append(y)
        return min(bottoms)

    def _frame(self, sheet: Sheet) -> None:
        page, border, top = sheet.page, self._border, self._block_top
        page.shapes([border.ring], Pen(INK, 0.5))
        edges = [border.left + border.width * sum(_COLUMN_SHARES[:n]) for n in (1, 2, 3)]
        rules = [[(border.left, top), (border.right, top)], *([(x, border.bottom), (x, top)] for x in edges)]
        page.lines(rules, Pen(INK, 0.3))
        self._fill_block(page, top, self._entries(sheet.title, sheet.scale, f"{sheet.number} / {len(self.sheets)}"))
        if self._alert:
            band = border._replace(bottom=top, top=self.body.bottom)
            page.shapes([band.ring], Pen(INK, 0.5), "#e4e4e4")
            page.paragraph(
                band.left + _PAD_MM, band.top - _PAD_MM, self._alert, band.width - 2 * _PAD_MM, _ALERT_PT, bold=True
            )
