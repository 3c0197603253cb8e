"""A mission's tree as text, Graphviz DOT, Mermaid and SVG."""

import re
import unicodedata

from feelway.formats.recording.header import Outline
from feelway.formats.terminal import printable
from feelway.viewer.marks import svg_document, xml_text

MAX_LETTERS = 60
#: The fill and the edge of each family of node.
COLOURS = {
    "control": ("#eef1f5", "#7d8898"),
    "behaviour": ("#f3ebfc", "#8b45d9"),
    "skill": ("#e4eefe", "#1f6feb"),
    "leaf": ("#ffffff", "#7d8898"),
}
#: The SVG's measures in pixels. Its font is fixed-width, so that boxes fit without the font at hand.
LETTER, ROW, BOX, PADDING, GAP, BORDER = 7.25, 46, 38, 11, 36, 16


def tree_text(name: str, tree: Outline) -> str:
    """The tree for a terminal."""
    lines, indents = [printable(name)], dict[str, str]()
    for node, parent in tree.walk():
        last = parent is None or node is parent.children[-1]
        indent = indents[parent.path] if parent else ""
        indents[node.path] = indent + ("   " if last else "│  ")
        role, notes = f"{_role(node)}: " if _role(node) else "", _notes(node)
        text = f"{role}{node.label}{'  ' if notes else ''}{notes}"
        lines.append(f"{indent}{'└─ ' if last else '├─ '}{printable(text)}")
    return "\n".join(lines) + "\n"


def tree_dot(name: str, tree: Outline) -> str:
    """The tree for Graphviz."""

    def quoted(*lines: str) -> str:
        escaped = (re.sub(r'["\\]', r"\\\g<0>", printable(line)).replace("&", "&amp;") for line in lines)
        return '"' + r"\n".join(escaped) + '"'

    lines = [f"digraph {quoted(name)} {{", "  ordering=out", '  node [shape=box, fontname="Helvetica"]']
    for key, node, parent in _numbered(tree):
        fill, edge = COLOURS[_family(node)]
        style = f'style="filled{"" if node.children else ",rounded"}", fillcolor="{fill}", color="{edge}"'
        lines.append(f"  {key} [label={quoted(*_label(node))}, {style}]")
        if parent:
            lines.append(f"  {parent} -> {key}" + (f" [label={quoted(_role(node))}]" if _role(node) else ""))
    return "\n".join([*lines, "}\n"])


def tree_mermaid(name: str, tree: Outline) -> str:
    """The tree as a Mermaid flowchart, which GitHub and GitLab draw in Markdown."""

    def coded(text: str) -> str:
        # Mermaid reads HTML and Markdown even within quotes, so nearly every sign goes as its entity code.
        return re.sub(r"[^\w ,./:]|:(?! )|\b_|_\b", lambda sign: f"#{ord(sign[0])};", printable(text)) or " "

    lines = ["flowchart LR", f"  accTitle: {coded(name)}"]
    for key, node, parent in _numbered(tree):
        label = '"' + "<br>".join(map(coded, _label(node))) + '"'
        lines.append(f"  {key}{f'[{label}]' if node.children else f'({label})'}:::{_family(node)}")
        if parent:
            role = f'|"{coded(_role(node))}"|' if _role(node) else ""
            lines.append(f"  {parent} -->{role} {key}")
    for family, (fill, edge) in COLOURS.items():
        lines.append(f"  classDef {family} fill:{fill},stroke:{edge},color:#1b2330")
    return "\n".join(lines) + "\n"


def tree_svg(name: str, tree: Outline) -> str:
    """The tree from left to right, a leaf a row, so that it reads in the order of the file."""
    walk = list(tree.walk())
    rows = {node.path: float(row) for row, node in enumerate(node for node, _ in walk if not node.children)}
    height = 2 * BORDER + 30 + len(rows) * ROW
    for node, _ in reversed(walk):
        if node.children:
            rows[node.path] = (rows[node.children[0].path] + rows[node.children[-1].path]) / 2
    spans: dict[str, tuple[float, float, float]] = {}
    elements = [f'<text x="{BORDER}" y="{BORDER + 12}" font-size="15" fill="#1b2330">{xml_text(name)}</text>']
    elements.append(
        '<g font-family="ui-monospace, Menlo, Consolas, \'DejaVu Sans Mono\', monospace" font-size="12">'
    )
    for node, parent in walk:
        left, y, lines = float(BORDER), BORDER + 30 + (rows[node.path] + 0.5) * ROW, _label(node)
        if parent:
            _, start, level = spans[parent.path]
            left = start + GAP + max(_width(_role(sibling)) for sibling in parent.children)
            line = f"M{start:.0f},{level:.0f}h{GAP / 2:.0f}V{y:.0f}H{left:.0f}"
            elements.append(f'<path d="{line}" fill="none" stroke="#a5aebb"/>')
            if _role(node):
                elements.append(_svg_text(start + GAP / 2 + 8, y - 5, _role(node), "#667085"))
        width, (fill, edge) = max(map(_width, lines)) + 2 * PADDING, COLOURS[_family(node)]
        spans[node.path] = left, left + width, y
        elements.append(
            f'<rect x="{left:.0f}" y="{y - BOX / 2:.0f}" width="{width:.0f}" height="{BOX}" '
            f'rx="{3 if node.children else 10}" fill="{fill}" stroke="{edge}"/>'
        )
        baselines = (y + 4,) if len(lines) == 1 else (y - 3, y + 12)
        for text, baseline, colour in zip(lines, baselines, ("#1b2330", "#667085"), strict=False):
            elements.append(_svg_text(left + PADDING, baseline, text, colour))
    width = max(_width(name) * 1.2 + BORDER, *(right for _, right, _ in spans.values())) + BORDER
    return svg_document(name, width, height, [*elements, "</g>"])


def _svg_text(x: float, y: float, text: str, colour: str) -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" fill="{colour}">{xml_text(text)}</text>'


def _width(text: str) -> float:
    return LETTER * sum(2 if unicodedata.east_asian_width(sign) in "WF" else 1 for sign in printable(text))


def _numbered(tree: Outline) -> list[tuple[str, Outline, str | None]]:
    keys = {node.path: f"n{number}" for number, (node, _) in enumerate(tree.walk())}
    return [(keys[node.path], node, keys[parent.path] if parent else None) for node, parent in tree.walk()]


def _family(node: Outline) -> str:
    if node.kind in ("skill", "behaviour"):
        return node.kind
    return "control" if node.children else "leaf"


def _role(node: Outline) -> str:
    return "" if node.role == "do" else node.role


def _notes(node: Outline) -> str:
    """The kind of a node that has a name of its own, and its arguments."""
    kind = [] if node.kind in (node.label, "skill", "behaviour") else [f"({node.kind})"]
    arguments = ", ".join(f"{key}: {value}" for key, value in node.arguments.items())
    return " ".join([*kind, arguments]).strip()


def _label(node: Outline) -> list[str]:
    lines = [node.label, *filter(None, [_notes(node)])]
    return [line if len(line) <= MAX_LETTERS else line[: MAX_LETTERS - 1] + "…" for line in lines]
