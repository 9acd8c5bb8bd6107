"""Give the LaTeX builder the exhibits, with their captions, signs and notes. It would drop their HTML."""

import re
from collections.abc import Iterator
from typing import Any

from bs4 import BeautifulSoup, NavigableString, Tag
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform

from repro.presentation.markup import CONTROL_OPENING, OPENING

_LINE = 105  # the characters of a table that fit across the page
_TEXT_INCHES = 6.5
_GAP = 3  # between its columns, in characters
_LONGEST_UNWRAPPED = 30
_PAGE_OF_TEXT = 1500  # characters in a table, beyond which it may not fit on one page
_SHORT = 15  # a table with no more rows than this is kept on one page
_TAG = re.compile(r"\\tag\{[^{}]*\}")
_BLOCKS = {"figure", "div", "p", "details", "summary", "ul", "table", "img"}
_STYLES = {"b": nodes.strong, "i": nodes.emphasis, "code": nodes.literal, "sup": nodes.superscript}
# The page shows a printed value unasked only where it is wrong, or where we have none.
_ON_SCREEN_ONLY = "style, label, a[download], .made-by, td:not(.erratum, .bare) > small"
_NO_CONTROL = "The HTML edition has a control here, which shows the results of each setting in turn."


def _inline(parts: list[Any]) -> Iterator[nodes.Node]:
    for part in parts:
        if isinstance(part, NavigableString):
            yield nodes.Text(re.sub(r"\s+", " ", part))
        elif part.name in _STYLES:
            yield _STYLES[part.name]("", "", *_inline(part.contents))
        elif part.name == "small":
            yield nodes.emphasis("", f" [{part.get_text()}]")
        else:
            yield nodes.Text(" " if part.name == "br" else "")
            yield from _inline(part.contents)


def _is_blank(node: nodes.Node) -> bool:
    return isinstance(node, nodes.paragraph) and not (node.astext().strip() or node.next_node(nodes.image))


def _blocks(tag: Tag, picture: list[nodes.image]) -> list[nodes.Node]:
    """What a tag contains, as paragraphs, lists and tables. `picture` takes the place of an image."""
    blocks: list[nodes.Node] = []
    text = nodes.paragraph()
    for child in tag.contents:
        if not isinstance(child, Tag) or not (child.name in _BLOCKS or child.find("img")):
            text.extend(list(_inline([child])))
            continue
        blocks.append(text)
        text = nodes.paragraph()
        if child.name == "img":
            for image in picture:
                image["width"] = f"{min(int(str(child['width'])) / 100, _TEXT_INCHES)}in"
                blocks.append(nodes.paragraph("", "", image))
        elif child.name == "table":
            blocks += _tables(child)
        elif child.name == "ul":
            items = child.find_all("li", recursive=False)
            blocks.append(nodes.bullet_list("", *(nodes.list_item("", *_blocks(li, [])) for li in items)))
        elif child.name == "summary":
            blocks.append(nodes.paragraph("", "", nodes.emphasis("", child.get_text())))
        else:
            blocks += _blocks(child, picture)
    return [each for each in (*blocks, text) if not _is_blank(each)]


def _width(texts: list[str]) -> int:
    """Of a column, given its heading and cells. A heading wraps, and so does long text."""
    heading, *cells = texts
    words = [len(word) + 1 for word in heading.split()]
    longest = max([len(heading) // 3, *words, *map(len, cells)])
    return min(longest, _LONGEST_UNWRAPPED) + _GAP


def column_groups(widths: list[int]) -> list[list[int]]:
    """A wide table's columns in groups that fit the page. Each group starts with the row labels."""
    groups = [[0]]
    for column, width in enumerate(widths[1:], 1):
        if len(groups[-1]) > 1 and sum(widths[each] for each in groups[-1]) + width > _LINE:
            groups.append([0])
        groups[-1].append(column)
    return groups


def _column(width: int, is_text: bool) -> str:
    side = r"\raggedright" if is_text else r"\raggedleft"
    return rf">{{{side}\arraybackslash}}p{{\dimexpr{width / _LINE:.3f}\linewidth-2\tabcolsep}}"


def _tables(table: Tag) -> Iterator[nodes.Node]:
    rows = [[_blocks(cell, []) for cell in row.find_all(["th", "td"])] for row in table.find_all("tr")]
    texts = [[" ".join(block.astext() for block in cell) for cell in row] for row in rows]
    widths = [_width(list(column)) for column in zip(*texts, strict=True)]
    for columns in column_groups(widths):
        head, *body = (
            nodes.row("", *(nodes.entry("", *(block.deepcopy() for block in row[at])) for at in columns))
            for row in rows
        )
        group = nodes.tgroup("", *(nodes.colspec(colwidth=widths[at]) for at in columns), cols=len(columns))
        group += [nodes.thead("", head), nodes.tbody("", *body)]
        specification = "".join(_column(widths[at], is_text=not at or widths[at] > 20) for at in columns)
        yield nodes.raw("", r"\begingroup\footnotesize", format="latex")
        yield addnodes.tabular_col_spec(spec=specification)
        yield nodes.table("", group, classes=["longtable"] if len(rows) > _SHORT else [])
        yield nodes.raw("", r"\endgroup", format="latex")


def _converted(html: str, picture: list[nodes.image]) -> list[nodes.Node]:
    if html.startswith(CONTROL_OPENING):
        return [nodes.paragraph("", "", nodes.emphasis("", _NO_CONTROL))]
    soup = BeautifulSoup(html, "html.parser")
    for tag in soup.select(_ON_SCREEN_ONLY):
        tag.extract()
    for title in soup.select(".legend > a"):
        title.name = "b"
    for remark in soup.select(".footer > span"):
        remark.append(" ")
    if not (opening := OPENING.match(html)):
        return _blocks(soup, picture)
    # Room for the caption and the start of what it describes.
    rows, image = len(soup.find_all("tr")), soup.find("img")
    lines = int(str(image["height"])) // 17 if image else rows if rows <= _SHORT else 6  # 17 pixels a line
    room = nodes.raw("", rf"\par\medskip\Needspace*{{{min(lines + 6, 50)}\baselineskip}}", format="latex")
    return [room, nodes.target(ids=[opening[1]]), *_blocks(soup, picture)]


def _let_break(table: nodes.table) -> None:
    """A table in prose, such as that of the conclusions, can be longer than a page."""
    if len(table.astext()) < _PAGE_OF_TEXT:
        return
    table["classes"] = ["longtable", "colwidths-given"]
    rows = [[cell.astext() for cell in row.children] for row in table.findall(nodes.row)]
    for column, texts in zip(table.findall(nodes.colspec), zip(*rows, strict=False), strict=False):
        column["colwidth"] = _width(list(texts))


def _free_tag(equation: nodes.math_block) -> None:
    """Equations keep their documents' numbers, by a tag. LaTeX refuses one inside Sphinx's `split`."""
    if not equation.get("nowrap") and (tag := _TAG.search(equation.astext())):
        body = _TAG.sub("", equation.astext()).strip()
        equation[:] = [
            nodes.Text(rf"\begin{{equation*}}\begin{{split}}{body}\end{{split}}{tag[0]}\end{{equation*}}")
        ]
        equation["nowrap"] = True


class ExhibitsForLatex(SphinxPostTransform):
    default_priority = 3  # before MyST-NB chooses among each output's types
    formats = ("latex",)

    def run(self, **_: Any) -> None:
        for table in self.document.findall(nodes.table):
            _let_break(table)
        for output in list(self.document.findall(nodes.container)):
            if output.get("nb_element") == "mime_bundle":
                self._choose_html(output)
        for raw in list(self.document.findall(nodes.raw)):
            if raw["format"] == "html" and "mime_type" not in raw.parent:
                self._convert_prose(raw)
        for equation in self.document.findall(nodes.math_block):
            _free_tag(equation)

    def _choose_html(self, output: nodes.container) -> None:
        types = {each["mime_type"]: each for each in output.children if isinstance(each, nodes.Element)}
        if "text/html" not in types:
            return
        # This is empty if it held a control, which has moved down the page.
        html = types["text/html"].astext().strip()
        if not html or OPENING.match(html):
            picture = list(types["image/png"].findall(nodes.image)) if "image/png" in types else []
            index = types["text/html"].findall(addnodes.index)
            output.parent.replace(output, [*_converted(html, picture), *index])

    def _convert_prose(self, raw: nodes.raw) -> None:
        html = raw.astext()
        if not isinstance(raw.parent, nodes.TextElement):
            raw.parent.replace(raw, _converted(html, []))
        elif html in ("</summary>", "<br>"):
            raw.parent.replace(raw, nodes.Text(": " if html == "</summary>" else " "))


def setup(app: Sphinx) -> None:
    app.add_post_transform(ExhibitsForLatex)
    app.add_latex_package("needspace")
    app.add_latex_package("newunicodechar")
