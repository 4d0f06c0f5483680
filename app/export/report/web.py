"""The report as one HTML file, which holds its figures and its font and asks for nothing else."""

from base64 import b64encode
from collections.abc import Generator, Sequence
from html import escape
from pathlib import Path

from app.export.figures import Paper, image, png_bytes
from app.export.fonts import FAMILY, FILES
from app.export.report.blocks import Block, Heading, Panels, Paragraph, Picture, Pictures, Tabulation, Title, chapters

_DPI = 192  # enough to print a figure that is copied out of the browser
_POLICY = "default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'"


def web_page(blocks: Sequence[Block]) -> Generator[float, None, bytes]:
    parts, title = [], ""
    for done, block in enumerate(blocks, 1):
        match block:
            case Title():
                title = block.text
                parts.append(_opening(block, chapters(blocks)))
            case Heading():
                parts.append(_heading(block))
            case Paragraph():
                parts.append(f'<p class="{block.style}">{_words(block)}</p>')
            case Tabulation():
                parts.append(_table(block))
                yield done / len(blocks)
            case Pictures():
                parts.append(f'<div class="figures" style="--columns: {block.columns}">')
                for picture in block.pictures:
                    tag = yield from _image(picture, done / len(blocks))
                    parts.append(f"<figure>{tag}<figcaption>{_words(picture.caption)}</figcaption></figure>")
                parts.append("</div>")
            case Panels():
                parts.append('<figure class="panels">')
                for panel in block.panels:
                    tag = yield from _image(panel, done / len(blocks))
                    parts.append(f"<p>{_words(panel.caption)}</p>{tag}")
                parts.append(f"<figcaption>{_words(block.caption)}</figcaption></figure>")
    css = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(title)}</title>\n<style>\n{css}{_fonts()}</style>\n</head>\n<body>",
            *parts,
            "</body>\n</html>\n",
        ]
    ).encode()


def _fonts() -> str:
    return "".join(
        f'@font-face {{ font-family: "{FAMILY}"; font-weight: {weight}; '
        f"src: url(data:font/ttf;base64,{b64encode(path.read_bytes()).decode()}); }}\n"
        for weight, path in FILES.items()
    )


def _opening(title: Title, listed: Sequence[Heading]) -> str:
    links = "".join(f'<li><a href="#section-{each.number}">{_text(each.text)}</a></li>' for each in listed)
    header = f"<header><h1>{_text(title.text)}</h1><p>{_text(title.subtitle)}</p></header>"
    return f"{header}\n<nav><ol>{links}</ol></nav>" if listed else header


def _heading(heading: Heading) -> str:
    tag = f"h{heading.level + 1}"
    if not heading.number:
        return f"<{tag}>{_text(heading.text)}</{tag}>"
    return f'<{tag} id="section-{heading.number}"><span>{heading.number}</span> {_text(heading.text)}</{tag}>'


def _words(paragraph: Paragraph) -> str:
    return (f"<strong>{_text(paragraph.lead)}</strong> " if paragraph.lead else "") + _text(paragraph.text)


def _image(picture: Picture, share: float) -> Generator[float, None, str]:
    paper = Paper(picture.width, picture.height, _DPI)
    drawn = image(picture.figure, paper)
    yield share
    content, size = b64encode(png_bytes(drawn)).decode(), paper.dots()
    yield share
    return (
        f'<img alt="{escape(picture.caption.text)}" width="{size.width()}" height="{size.height()}" '
        f'src="data:image/png;base64,{content}">'
    )


def _table(table: Tabulation) -> str:
    kinds = [' class="number"' if column.numeric else "" for column in table.columns]

    def row(tag: str, cells: Sequence[str]) -> str:
        joined = "".join(f"<{tag}{kind}>{_text(cell)}</{tag}>" for kind, cell in zip(kinds, cells, strict=True))
        return f"<tr>{joined}</tr>"

    head = row("th", [column.heading for column in table.columns])
    body = "\n".join(row("td", cells) for cells in zip(*(column.cells for column in table.columns), strict=True))
    footnote = f'<p class="footnote">{_text(table.footnote)}</p>' if table.footnote else ""
    return (
        f'<div class="table{" wide" if len(kinds) > 8 else ""}"><table><caption>{_words(table.caption)}</caption>\n'
        f"<thead>{head}</thead>\n<tbody>{body}</tbody></table>{footnote}</div>"
    )


def _text(text: str) -> str:
    return escape(text, quote=False)
