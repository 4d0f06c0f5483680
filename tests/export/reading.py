"""Reading exported SVG, PDF, PNG and HTML files back, with none of the code that wrote them."""

import re
import zlib
from dataclasses import dataclass, field
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
from PySide6.QtGui import QImage

NUMBER = r"-?\d+\.?\d*(?:e[-+]?\d+)?"
PIXELS_PER_POINT = 96 / 72


@dataclass
class Shape:
    points: np.ndarray
    colour: str
    """Of its outline, or of its inside if it has no outline."""

    @property
    def centre(self):
        return (self.points.min(axis=0) + self.points.max(axis=0)) / 2


@dataclass
class Words:
    text: str
    x: float
    y: float


@dataclass
class Drawing:
    """In pixels of 1/96 inch from the top left."""

    width: float
    height: float
    shapes: list[Shape] = field(default_factory=list)
    words: list[Words] = field(default_factory=list)

    @property
    def text(self):
        """Runs on one baseline are joined, and lines are parted by a space."""
        pairs = zip([None, *self.words], self.words, strict=False)
        return " ".join("".join(("" if a and abs(a.y - b.y) < 0.1 else " ") + b.text for a, b in pairs).split())


def _matrix(a, b, c, d, e, f):
    return np.array([[a, b, 0], [c, d, 0], [e, f, 1]], dtype=float)


def _moved(numbers, matrix):
    points = np.array(numbers, dtype=float).reshape(-1, 2)
    return points @ matrix[:2, :2] + matrix[2, :2]


def read_svg(content):
    root = ElementTree.fromstring(content)
    drawing = Drawing(*(float(root.get(side).removesuffix("mm")) / 25.4 * 96 for side in ("width", "height")))

    def walk(element, matrix, inherited):
        style, tag = inherited | element.attrib, element.tag.partition("}")[2]
        if transform := element.get("transform"):
            matrix = _matrix(*re.findall(NUMBER, transform)) @ matrix
        colour = style.get("fill") if style.get("stroke") == "none" else style.get("stroke")
        if tag == "text":
            drawing.words.append(Words(element.text or "", *_moved([style["x"], style["y"]], matrix)[0]))
        elif tag == "rect" and colour != "none":
            x, y, width, height = (float(style[name]) for name in ("x", "y", "width", "height"))
            drawing.shapes.append(Shape(_moved([x, y, x + width, y + height], matrix), colour))
        elif colour != "none" and (outline := element.get("d") or element.get("points")):
            drawing.shapes.append(Shape(_moved(re.findall(NUMBER, outline), matrix), colour))
        for child in element if tag != "defs" else ():
            walk(child, matrix, style)

    walk(root, np.eye(3), {})
    return drawing


def read_pdf(content):
    """A drawing for each page. It knows only the operators that Qt writes."""
    assert content.startswith(b"%PDF") and content.rstrip().endswith(b"%%EOF")
    objects = {int(n): body for n, body in re.findall(rb"(?ms)^(\d+) 0 obj\n(.*?)endobj\n", content)}

    def linked(body, key):
        return objects[int(re.search(rb"/%s (\d+) 0 R" % key, body)[1])]

    letters = {f"/F{n}": _letters(linked(body, b"ToUnicode")) for n, body in objects.items() if b"/ToUnicode" in body}
    pages = []
    for body in objects.values():
        if b"/Type /Page\n" in body:
            size = np.array(re.search(rb"/MediaBox \[0 0 (\S+) (\S+)\]", body).groups(), dtype=float)
            stream = zlib.decompressobj().decompress(linked(body, b"Contents").partition(b"stream\n")[2])
            pages.append(_Interpreter(Drawing(*size * PIXELS_PER_POINT), letters).run(stream.decode()))
    return pages


def _letters(table):
    letters = {}
    ranges = table.decode().partition("beginbfrange")[2]
    for first, last, codes in re.findall(r"<(\w+)> <(\w+)> (\[.*?\]|<\w+>)", ranges):
        listed = [int(code, 16) for code in re.findall(r"\w+", codes)]
        for step, glyph in enumerate(range(int(first, 16), int(last, 16) + 1)):
            letters[glyph] = chr(listed[step] if codes.startswith("[") else listed[0] + step)
    return letters


class _Interpreter:
    def __init__(self, drawing, letters):
        self.drawing, self.letters = drawing, letters
        page = _matrix(PIXELS_PER_POINT, 0, 0, -PIXELS_PER_POINT, 0, drawing.height)
        self.states = [{"matrix": page, "SCN": "#000000", "scn": "#000000"}]
        self.path, self.font, self.text_matrix, self.fresh = [], {}, np.eye(3), True

    def run(self, stream):
        operands = []
        for token in re.findall(r"\[.*?\]|\S+", stream):
            if token[0].isalpha():
                self._draw(token, operands, self.states[-1])
                self._write(token, operands, self.states[-1])
                operands = []
            else:
                operands.append(token)
        return self.drawing

    def _draw(self, operator, operands, state):
        match operator:
            case "q":
                self.states.append(dict(state))
            case "Q":
                self.states.pop()
            case "cm":
                state["matrix"] = _matrix(*operands) @ state["matrix"]
            case "SCN" | "scn":
                state[operator] = "#" + "".join(f"{round(float(part) * 255):02x}" for part in operands)
            case "m" | "l" | "c":
                self.path += operands
            case "re":
                x, y, width, height = map(float, operands)
                self.path += [x, y, x + width, y + height]
            case "S" | "B" | "B*" | "f" | "f*" | "n":
                if operator != "n" and self.path:
                    colour = state["scn" if operator.startswith("f") else "SCN"]
                    self.drawing.shapes.append(Shape(_moved(self.path, state["matrix"]), colour))
                self.path = []

    def _write(self, operator, operands, state):
        match operator:
            case "Tf":
                self.font = self.letters[operands[0]]
            case "Tm":
                self.text_matrix, self.fresh = _matrix(*operands), True
            case "Td":
                self.text_matrix = _matrix(1, 0, 0, 1, *operands) @ self.text_matrix
            case "Tj":
                if self.fresh:
                    self.drawing.words.append(Words("", *_moved([0, 0], self.text_matrix @ state["matrix"])[0]))
                self.drawing.words[-1].text += self.font[int(operands[0].strip("<>"), 16)]
                self.fresh = False


def read_png(content):
    """Red, green, blue and opacity, by row and column."""
    image = QImage.fromData(content).convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4).astype(int)


class WebPage(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tags, self.attributes, self.rows, self.text, self._within = [], [], [], "", ""

    def values_of(self, name):
        return [value for key, value in self.attributes if key == name]

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs
        self._within = tag
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        self._within = ""

    def handle_data(self, data):
        if self._within in ("td", "th"):
            self.rows[-1][-1] += data
        if self._within != "style":
            self.text += f" {data}"


def read_html(text):
    page = WebPage()
    page.feed(text)
    page.text = " ".join(page.text.split())
    return page
