"""The YAML parser's complaints, put in terms of what the author should change."""

import re

from feelway.formats.errors import InputError, Location, Problem

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
_LINE_BREAK = re.compile("\r\n|[\r\n\x85\u2028\u2029]")

_ADVICE = (
    (
        "mapping values are not allowed",
        "Check the indentation and the ':' above, or quote text that holds ': '",
    ),
    ("expected ':'", "A key needs ': ' after it"),
    ("quoted scalar", "Is a closing quote missing?"),
    ("flow sequence", "Is a ',' or a closing ']' missing?"),
    ("flow mapping", "Is a ',' or a closing '}' missing?"),
    ("flow node", "Is a value or a closing bracket missing?"),
    ("block mapping", "Check that this line is indented like the keys beside it"),
    ("block collection", "Check that this line is indented like the items beside it, and starts with '- '"),
    ("cannot start any token", "Put text that starts with this character in quotes"),
)


def check_characters(text: str, name: str) -> None:
    """Refuse the control characters that YAML forbids, which the parser reports with no line."""
    if found := _FORBIDDEN.search(text):
        lines = _LINE_BREAK.split(text[: found.start()])
        raise InputError(
            f"the control character U+{ord(found[0]):04X} is not allowed. Is this a YAML text file?",
            Location(name, len(lines), len(lines[-1]) + 1),
        )


def explain_syntax_error(error: Exception, text: str, name: str) -> Problem:
    """A located message for an error that the parser raised."""
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return Problem(f"this is not valid YAML: {error}", Location(name))
    problem, context = getattr(error, "problem", ""), getattr(error, "context", None) or ""
    lines = _LINE_BREAK.split(text, maxsplit=mark.line + 1)
    line = lines[mark.line] if mark.line < len(lines) else ""
    if re.match(r"[ -]*\t", line) or line[mark.column : mark.column + 1] == "\t":
        place = Location(name, mark.line + 1, line.index("\t") + 1)
        return Problem("YAML does not allow a tab here. Indent with spaces", place)
    if line.lstrip().startswith("```"):
        return Problem(
            "this is a Markdown fence, not YAML. Remove the ``` lines", Location(name, mark.line + 1)
        )
    opened = getattr(error, "context_mark", None)
    if opened and any(words in context for words in ("flow seq", "flow map", "quoted", "simple key")):
        # The parser notices an unclosed bracket or quote only lines later.
        mark = opened
    advice = next((f". {advice}" for words, advice in _ADVICE if words in f"{context} {problem}"), "")
    return Problem(
        f"this is not valid YAML: {problem}{advice}", Location(name, mark.line + 1, mark.column + 1)
    )
