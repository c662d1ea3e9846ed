"""A report as a Word document, with real headings, captions and tables."""

import io
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from hrasim.output.spreadsheets import for_xml
from hrasim.presentation.blocks import Block, Figure, Heading, Paragraph, Report, Section
from hrasim.presentation.table import Table

_WIDTH, _PICTURE = 174, (145, 150)  # mm
_LETTER, _PADDING = 2.1, 4.4  # mm, in a table, with room for a wider font in place of ours
_MOST_ROWS_KEPT_WHOLE = 10  # A longer table may run over a page break.
_BLUE, _GREY = RGBColor(0x00, 0x5A, 0x8C), RGBColor(0x55, 0x55, 0x55)
_STYLES = {
    "plain": "Normal",
    "lead": "Lead",
    "note": "Note",
    "warning": "Warning",
    "code": "Code",
    "equation": "Equation",
}


def word_bytes(report: Report) -> bytes:
    writer = _WordWriter()
    document = writer.document
    document.core_properties.title = for_xml(report.title)[:255]
    document.core_properties.author = for_xml(report.facts.get("Author", ""))[:255]
    document.core_properties.comments = document.core_properties.last_modified_by = ""
    document.core_properties.created = document.core_properties.modified = datetime.now(UTC)
    writer.paragraph(report.title, "Title")
    for name, text in report.facts.items():
        writer.paragraph(f"{name}: {text}", "Note")
    for number, section in enumerate(report.sections):
        if number == 1:
            writer.contents(report.sections)
        _bookmark(writer.paragraph(section.title, "Heading 1"), number)
        for block in section.blocks:
            writer.add(block)
    document.save(content := io.BytesIO())
    return content.getvalue()


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def _add_field(paragraph: Any, code: str, shown: str, **attributes: str) -> None:
    field = _element("fldSimple", instr=code, **attributes)
    field.append(paragraph.add_run(shown)._r)
    paragraph._p.append(field)


def _bookmark(paragraph: Any, number: int) -> None:
    paragraph._p.insert(1, _element("bookmarkStart", id=str(number), name=f"_Toc{number}"))
    paragraph._p.append(_element("bookmarkEnd", id=str(number)))


class _WordWriter:
    def __init__(self) -> None:
        self.document = document = docx.Document()
        self._counts: Counter[str] = Counter()
        page = document.sections[0]
        page.page_width, page.page_height = Mm(210), Mm(297)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(18)
        page.footer_distance = Mm(9)
        page.footer.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT
        _add_field(page.footer.paragraphs[0], "PAGE", "1")
        self._style("Normal", 10, after=4).paragraph_format.line_spacing = 1.05
        self._style("Title", 20, _BLUE, after=6)
        self._style("Heading 1", 14, _BLUE, 16, 4)
        self._style("Heading 2", 11, _BLUE, 10, 2)
        self._style("Caption", 9, _GREY, 6, 3)
        self._style("Lead", 12, after=4).font.bold = True
        self._style("Note", 8.5, _GREY, 2, 2)
        self._style("Code", 9.5, after=4).font.name = "Consolas"
        equation = self._style("Equation", 11, after=8)
        equation.font.name, equation.paragraph_format.left_indent = "Cambria", Mm(10)
        self._style("Contents Heading", 14, _BLUE, 16, 4).font.bold = True
        self._style("toc 1", 10, after=3).paragraph_format.tab_stops.add_tab_stop(
            Mm(_WIDTH), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS
        )
        bar = _element("pBdr")
        bar.append(_element("left", val="single", sz="24", space="6", color="D55E00"))
        self._style("Warning", 10, after=4).element.pPr.insert(0, bar)
        self._cell = self._style("Table Text", 8.5, before=1, after=1)
        self._number = self._style("Table Number", 8.5, before=1, after=1)
        self._number.paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT

    def _style(
        self,
        name: str,
        size: float,
        colour: RGBColor | None = None,
        before: float = 0,
        after: float = 0,
    ) -> Any:
        styles = self.document.styles
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        style: Any = styles[name]
        style.font.name, style.font.size, style.font.color.rgb = "Calibri", Pt(size), colour
        style.paragraph_format.space_before, style.paragraph_format.space_after = (
            Pt(before),
            Pt(after),
        )
        return style

    def paragraph(self, text: str, style: str) -> Any:
        return self.document.add_paragraph(for_xml(text), style)

    def contents(self, sections: Sequence[Section]) -> None:
        """Add a table of contents. A word processor fills its pages in, on opening it."""
        self.paragraph("Contents", "Contents Heading").paragraph_format.keep_with_next = True
        for number, section in enumerate(sections):
            line = self.paragraph("", "toc 1")
            line.paragraph_format.keep_with_next = number < len(sections) - 1
            line.add_run(f"{for_xml(section.title)}\t")
            _add_field(line, f"PAGEREF _Toc{number} \\h", "", dirty="true")

    def _caption(self, kind: str, text: str) -> Any:
        self._counts[kind] += 1
        caption = self.paragraph(f"{kind} ", "Caption")
        _add_field(caption, f"SEQ {kind} \\* ARABIC", str(self._counts[kind]))
        caption.add_run(for_xml(f". {text}"))
        return caption

    def add(self, block: Block) -> None:
        if isinstance(block, Heading):
            self.paragraph(block.text, "Heading 2")
        elif isinstance(block, Paragraph):
            if block.style == "equation":
                self.document.paragraphs[-1].paragraph_format.keep_with_next = True
            self.paragraph(block.text, _STYLES[block.style])
        elif isinstance(block, Figure):
            self._figure(block)
        elif not block.rows:
            self.paragraph(f"{block.title}. {block.note}", "Normal")
        else:
            self._caption("Table", block.title).paragraph_format.keep_with_next = True
            self._table(block)
            self.paragraph(block.note, "Note")

    def _figure(self, figure: Figure) -> None:
        holder = self.paragraph("", "Normal")
        holder.alignment, holder.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
        picture = holder.add_run().add_picture(io.BytesIO(figure.plot.png))
        scale = min(Mm(_PICTURE[0]) / picture.width, Mm(_PICTURE[1]) / picture.height)
        picture.width, picture.height = int(picture.width * scale), int(picture.height * scale)
        picture._inline.docPr.set("descr", figure.caption)
        self._caption("Figure", figure.caption).alignment = WD_ALIGN_PARAGRAPH.CENTER

    def _table(self, table: Table) -> None:
        grid = self.document.add_table(0, len(table.header), "Light List Accent 1")
        grid.autofit = False
        grid._tbl.tblPr.find(qn("w:tblLook")).attrib.update(
            {qn("w:firstColumn"): "0", qn("w:val"): "0420"}
        )
        for column, width in zip(grid.columns, _widths(table), strict=True):
            column.width = Mm(width)
        indents = [0, *(table.indents or [0] * len(table.rows))]
        for number, (texts, indent) in enumerate(
            zip([table.header, *table.rows], indents, strict=True)
        ):
            row = grid.add_row()
            properties = row._tr.get_or_add_trPr()
            properties.append(_element("cantSplit"))
            if number == 0:
                properties.append(_element("tblHeader"))
            for place, (cell, text) in enumerate(zip(row.cells, texts, strict=False)):
                paragraph = cell.paragraphs[0]
                # By its id, since looking a style up by name takes most of the time of a long table.
                paragraph._p.style = (
                    self._cell if place < table.text_columns else self._number
                ).style_id
                paragraph.add_run(for_xml(text))
                if place == 0 and indent:
                    paragraph.paragraph_format.left_indent = Mm(3 * min(indent, 8))
                if number < (len(table.rows) if len(table.rows) <= _MOST_ROWS_KEPT_WHOLE else 2):
                    paragraph.paragraph_format.keep_with_next = True


def _letters(word: str) -> float:
    """Return a word's width in small letters. A capital takes about half as much room again."""
    return len(word) + sum(map(str.isupper, word)) / 2


def _widths(table: Table) -> list[float]:
    """Return the width of each column, in mm.

    No word or number is broken, if that can be. What is left goes to the columns with the most
    text.
    """
    least, wanted = [], []
    for place, heading in enumerate(table.header):
        cells = [row[place] for row in table.rows]
        unbroken = (
            [word for cell in cells for word in cell.split()]
            if place < table.text_columns
            else cells
        )
        least.append(
            _PADDING + _LETTER * min(max(map(_letters, ["", *heading.split(), *unbroken])), 24)
        )
        wanted.append(
            max(_PADDING + _LETTER * min(max(map(len, [heading, *cells])), 70) - least[-1], 1)
        )
    spare = max(_WIDTH - sum(least), 0)
    widths = [width + spare * more / sum(wanted) for width, more in zip(least, wanted, strict=True)]
    return [width * _WIDTH / sum(widths) for width in widths]
