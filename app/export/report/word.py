"""The report as a Word document.

It uses Word's own styles and caption fields, so that a part pasted into a thesis takes on its look and its numbering.
"""

import io
from collections.abc import Generator, Iterator, Sequence
from datetime import UTC, datetime
from functools import cache, partial
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor
from docx.text.paragraph import Paragraph as WordParagraph

from app import __version__
from app.export.figures import Paper, image, png_bytes
from app.export.report.blocks import (
    Block,
    Chore,
    Column,
    Heading,
    Panels,
    Paragraph,
    Picture,
    Pictures,
    Style,
    Tabulation,
    Title,
)

_DPI = 300
_PAGE, _MARGIN = (21.0, 29.7), 2.2  # centimetres
_WIDTH = _PAGE[0] - 2 * _MARGIN
_SMALL_PICTURE = 10.0
_SHORT = 14  # rows; such a table stays on one page
_ROWS_AT_ONCE = 5
_WIDE = 7  # columns; such a table gets smaller type
_ACCENT, _INK, _SOFT = "14507A", "1A1A1A", "555555"
_BARS = {"Caution": "D08A00", "Note": "8FA6B8"}
_STYLE_NAMES = {
    Style.BODY: "Normal",
    Style.QUESTION: "Aside",
    Style.ANSWER: "Answer",
    Style.ASIDE: "Aside",
    Style.ITEM: "List Bullet",
    Style.CAUTION: "Caution",
    Style.NOTE: "Note",
    Style.REFERENCE: "Bibliography",
}
# Each style's size in points, boldness, colour, and the space above and below it.
_STYLES = {
    "Normal": (10.5, False, _INK, 0, 6),
    "Title": (20, True, _ACCENT, 0, 4),
    "Subtitle": (10, False, _SOFT, 0, 10),
    "Heading 1": (14, True, _ACCENT, 14, 4),
    "Heading 2": (12, True, _ACCENT, 10, 3),
    "Heading 3": (10.5, True, _INK, 8, 2),
    "Caption": (9.5, False, _INK, 4, 8),
    "Footer": (8.5, False, _SOFT, 0, 0),
    "Answer": (11, True, _INK, 0, 6),
    "Aside": (10.5, False, _SOFT, 0, 6),
    "Caution": (10.5, False, _INK, 0, 6),
    "Note": (10.5, False, _INK, 0, 6),
    "Bibliography": (10, False, _INK, 0, 3),
    "Figure": (9.5, False, _INK, 4, 0),
    "Table Text": (9.5, False, _INK, 1, 1),
    "Table Text Small": (8, False, _INK, 1, 1),
    "Table Note": (9, False, _SOFT, 4, 10),
}


def word_document(blocks: Sequence[Block]) -> Generator[float | Chore, None, bytes]:
    document = yield from _blank_document()
    for done, block in enumerate(blocks):
        yield done / len(blocks)
        for chore in _add_block(document, block):
            yield chore or done / len(blocks)
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def _add_block(document: Document, block: Block) -> Iterator[Chore | None]:
    """Yields between slow steps."""
    match block:
        case Title():
            document.core_properties.title = block.text[:255]  # the format's limit
            document.add_paragraph(block.text, "Title")
            document.add_paragraph(block.subtitle, "Subtitle")
        case Heading():
            heading = document.add_heading(block.text, block.level)
            heading.paragraph_format.page_break_before = block.page_break_before or None
        case Paragraph():
            _add_paragraph(document, block, _STYLE_NAMES[block.style], keep_with_next=block.keep_with_next)
        case Tabulation():
            yield from _add_table(document, block)
        case Pictures():
            for picture in block.pictures:
                yield from _add_picture(document, picture, _WIDTH if block.columns == 1 else _SMALL_PICTURE)
                _add_caption(document, picture.caption)
        case Panels():
            for panel in block.panels:
                _add_paragraph(document, panel.caption, "Figure", keep_with_next=True)
                yield from _add_picture(document, panel, _WIDTH)
            _add_caption(document, block.caption)


def _blank_document() -> Generator[float, None, Document]:
    document = docx.Document()
    properties, section = document.core_properties, document.sections[0]
    properties.author, properties.comments = "", f"Made by Sympatry {__version__}"
    properties.created = properties.modified = datetime.now(UTC)
    section.page_width, section.page_height = map(Cm, _PAGE)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Cm(_MARGIN)
    for name, look in _STYLES.items():
        yield 0.0
        _define_style(document, name, *look)
    bibliography = document.styles["Bibliography"].paragraph_format
    bibliography.left_indent, bibliography.first_line_indent = Cm(0.7), Cm(-0.7)
    footer = section.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    _add_field(footer, "PAGE", "1")
    return document


def _define_style(document: Document, name: str, size: float, bold: bool, colour: str, above: int, below: int) -> None:
    styles = document.styles
    if name not in styles:
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    style = styles[name]
    style.element.get_or_add_rPr().clear()  # the template's theme fonts would outrank the name
    style.font.name, style.font.size, style.font.bold = "Calibri", Pt(size), bold
    style.font.color.rgb = RGBColor.from_string(colour)
    if name in _BARS:  # before the spacing, since Word insists on the order of these elements
        bar = _element("left", val="single", sz=18, space=6, color=_BARS[name])
        style.element.get_or_add_pPr().append(_element("pBdr", bar))
        style.paragraph_format.left_indent = Cm(0.3)
    style.paragraph_format.space_before, style.paragraph_format.space_after = Pt(above), Pt(below)
    style.paragraph_format.line_spacing = 1.05


def _add_paragraph(document: Document, paragraph: Paragraph, style: str, *, keep_with_next: bool) -> None:
    added = document.add_paragraph(style=style)
    added.paragraph_format.keep_with_next = keep_with_next or None
    if paragraph.lead:
        added.add_run(f"{paragraph.lead} ", "Strong")
    added.add_run(paragraph.text)


def _add_caption(document: Document, caption: Paragraph) -> WordParagraph:
    """Its number is a SEQ field, which Word renumbers, cross-references and lists."""
    kind, number = caption.lead.removesuffix(".").split()
    added = document.add_paragraph(style="Caption")
    added.add_run(f"{kind} ")
    _add_field(added, f"SEQ {kind} \\* ARABIC", number)
    added.add_run(". ")
    for run in added.runs:
        run.style = "Strong"
    added.add_run(caption.text)
    return added


def _add_field(paragraph: WordParagraph, instruction: str, shown: str) -> None:
    code = _element("instrText")
    code.text = instruction
    paragraph.add_run().element.append(_element("fldChar", fldCharType="begin"))
    paragraph.add_run().element.append(code)
    paragraph.add_run().element.append(_element("fldChar", fldCharType="separate"))
    paragraph.add_run(shown)
    paragraph.add_run().element.append(_element("fldChar", fldCharType="end"))


def _add_picture(document: Document, picture: Picture, width: float) -> Iterator[Chore]:
    png = cache(partial(png_bytes, image(picture.figure, Paper(picture.width, picture.height, _DPI))))
    yield png
    paragraph = document.add_paragraph(style="Figure")
    paragraph.paragraph_format.keep_with_next = True
    paragraph.add_run().add_picture(io.BytesIO(png()), width=Cm(width))
    paragraph._p.xpath(".//wp:docPr")[0].set("descr", picture.caption.text)  # for a screen reader


def _add_table(document: Document, table: Tabulation) -> Iterator[None]:
    """Ruled above and below, as journals print them."""
    caption = _add_caption(document, table.caption).paragraph_format
    caption.keep_with_next, caption.space_before, caption.space_after = True, Pt(10), Pt(4)
    columns = table.columns
    lines = [[column.heading for column in columns], *zip(*(column.cells for column in columns), strict=True)]
    added, widths = document.add_table(0, len(columns)), _widths(columns)
    rules = _element("tblBorders", *(_element(side, val="single", sz=8) for side in ("top", "bottom")))
    added._tbl.tblPr.insert_element_before(rules, "w:tblLayout", "w:tblLook")
    for each, width in zip(added.columns, widths, strict=True):
        each.width = Cm(width)
    style_id = document.styles["Table Text Small" if len(columns) > _WIDE else "Table Text"].style_id
    for number, texts in enumerate(lines):
        row, is_heading = added.add_row(), number == 0
        row._tr.get_or_add_trPr().append(_element("cantSplit"))
        if is_heading:
            row._tr.get_or_add_trPr().append(_element("tblHeader"))
        for cell, text, column in zip(row.cells, texts, columns, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style_id  # by id, since looking up a name for each cell is slow
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if column.numeric else None
            paragraph.paragraph_format.keep_with_next = is_heading or len(lines) <= _SHORT or None
            paragraph.add_run(text if is_heading or not column.numeric else _unbroken(text)).bold = is_heading or None
            if is_heading:
                cell._tc.get_or_add_tcPr().append(_element("tcBorders", _element("bottom", val="single", sz=4)))
        if number % _ROWS_AT_ONCE == 0:
            yield
    document.add_paragraph(table.footnote, "Table Note")


def _widths(columns: Sequence[Column]) -> list[float]:
    """In centimetres: room for each column's longest word, and the rest shared by the length of what it holds."""
    needs = []
    for column in columns:
        cells = map(_unbroken, column.cells) if column.numeric else column.cells
        word = max(len(word) for text in (column.heading, *cells) for word in text.split(" "))
        needs.append(min(word, 25) + 3 + min(max(max(map(len, column.cells)) - word, 0), 80) / 2)
    return [_WIDTH * need / sum(needs) for need in needs]


def _unbroken(text: str) -> str:
    return text.replace("< ", "<\N{NO-BREAK SPACE}")


def _element(tag: str, *children: Any, **attributes: object) -> Any:
    """A piece of WordprocessingML for which python-docx has no method."""
    element = OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})
    element.extend(children)
    return element
