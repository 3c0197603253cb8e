"""Writes docs/api.md from the docstrings: python docs/site/api.py"""

import dataclasses
import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

from docstring_parser import DocstringStyle, parse

from feelway.missions.authoring.reference import code, escaped, table

PAGE = Path(__file__).parents[1] / "api.md"
PACKAGES = ("missions", "skills", "harness", "behaviours", "worlds", "robots", "robots.controller", "motion")
#: Nobody makes one of these by hand.
ONLY_RETURNED = ("Mission", "Result", "Trial", "Skill")
HEAD = """\
# Python API

<!-- Generated. To change it, change the docstrings and run: python docs/site/api.py -->

Every name that a package offers, from its docstring. Lengths, angles and times are in SI. The bundled skills
are in the [reference](reference.md#skills). The names and their arguments
[stay compatible](architecture.md#what-stays-compatible); a member does if another page describes it."""


def page() -> str:
    return "\n\n".join(filter(None, _paragraphs())) + "\n"


def _paragraphs() -> Iterator[str]:
    modules = [import_module(f"feelway.{name}") for name in PACKAGES]
    homes = {id(getattr(module, name)): module for module in modules for name in module.__all__}
    # A type that several packages offer is described in the lowest, which is where it is made.
    rows = [
        (code(m.__name__), " · ".join(f"[{name}](#{_anchor(m, name)})" for name in m.__all__))
        for m in modules
    ]
    yield from (HEAD, table(("Package", "Offers"), rows))
    for module in modules:
        yield from (f"## {module.__name__}", escaped(inspect.getdoc(module) or ""))
        for name in module.__all__:
            value = getattr(module, name)
            yield f"### {_title(module, name)}"
            if (home := homes[id(value)]) is not module:
                yield f"The same as [{_title(home, name)}](#{_anchor(home, name)})."
            else:
                yield from _described(name, value)


def _title(module: Any, name: str) -> str:
    """Anchors have no case, so a function that is named as a class is needs another word."""
    title = f"{module.__name__.removeprefix('feelway.')}.{name}"
    if not inspect.isfunction(getattr(module, name)):
        return title
    return f"{title}(), the function" if name.capitalize() in module.__all__ else f"{title}()"


def _anchor(module: Any, name: str) -> str:
    return re.sub(r"[^\w -]", "", _title(module, name).lower()).replace(" ", "-")


def _described(name: str, value: Any) -> Iterator[str]:
    if not (inspect.isclass(value) or inspect.isfunction(value)):
        yield _of_a_type(value)
        return
    if name not in ONLY_RETURNED and (signature := _signature(name, value)):
        yield f"```python\n{signature}\n```"
    text = parse(inspect.cleandoc(vars(value).get("__doc__") or value.__doc__ or ""), DocstringStyle.GOOGLE)
    prose = "\n\n".join(filter(None, (text.short_description, text.long_description)))
    own_use = re.search(r"(?m)^.* for Feelway's own use.*$", prose)
    yield escaped(prose.replace(own_use[0], "").strip() if own_use else prose)
    if text.params:
        yield table(("Name", "Is"), ((code(each.arg_name), each.description or "") for each in text.params))
    hidden = re.findall(r"`(\w+)`", own_use[0]) if own_use else []
    if inspect.isclass(value) and (members := list(_members(value, hidden))):
        yield table(("Member", "Is or does"), members)


def _of_a_type(value: Any) -> str:
    """What is said of a name that only annotates."""
    parts = get_args(value) if get_origin(value) is Annotated else ()
    if dimension := next((each for each in parts if hasattr(each, "unit")), None):
        return f"Annotates a float: {dimension.name}, in {dimension.unit}. A mission may give it a unit."
    if hasattr(value, "allows_zero"):
        return (
            f"Within `Annotated[...]`, refuses a number {'below 0' if value.allows_zero else 'of 0 or less'}."
        )
    return f"For annotations: {code(_short(value))}."


def _members(kind: type, hidden: list[str]) -> Iterator[tuple[str, str]]:
    ours = [base for base in kind.__mro__ if base.__module__.startswith("feelway.")]
    for name, member in {name: each for base in reversed(ours) for name, each in vars(base).items()}.items():
        is_property = isinstance(member, property | cached_property)
        function = getattr(member, "__func__", member)
        if (
            name.startswith(("_", "test_"))
            or name in hidden
            or not (is_property or inspect.isfunction(function))
        ):
            continue
        if text := inspect.getdoc(getattr(kind, name)):
            parsed = parse(text, DocstringStyle.GOOGLE)
            arguments = (f"{code(each.arg_name)}: {each.description}" for each in parsed.params)
            said = " ".join(filter(None, (parsed.short_description, parsed.long_description, *arguments)))
            yield code(name if is_property else _call(name, function, typed=False)), said


def _signature(name: str, value: Any) -> str:
    if inspect.isclass(value) and not (
        dataclasses.is_dataclass(value) or "__init__" in vars(value) or hasattr(value, "_fields")
    ):
        return ""
    call = _call(name, value, typed=True)
    return call if len(call) <= 100 else _call(name, value, typed=True, between="\n    ")


def _call(name: str, value: Any, typed: bool, between: str = "") -> str:
    signature, parts = inspect.signature(value), []
    for each in signature.parameters.values():
        if each.name in ("self", "cls") or each.name.startswith("_"):
            continue
        if each.kind is each.KEYWORD_ONLY and not any(part.startswith("*") for part in parts):
            parts.append("*")
        part = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "") + each.name
        part += f": {_short(each.annotation)}" if typed and each.annotation is not each.empty else ""
        parts.append(
            part
            + (
                f"{' = ' if ':' in part else '='}{_default(each.default)}"
                if each.default is not each.empty
                else ""
            )
        )
    gives = typed and not inspect.isclass(value) and signature.return_annotation is not signature.empty
    listed = "".join(f"{between}{part}," for part in parts) + "\n" if between else ", ".join(parts)
    ending = f" -> {_short(signature.return_annotation)}" if gives else ""
    return f"{'async ' * inspect.iscoroutinefunction(value)}{name}({listed}){ending}"


def _default(value: object) -> str:
    return (
        repr(value)
        if isinstance(value, str | int | float | tuple | None) and len(repr(value)) < 30
        else "..."
    )


def _short(annotation: Any) -> str:
    """An annotation with no modules, and the same in every Python."""
    origin, parts = get_origin(annotation), get_args(annotation)
    name = getattr(origin, "__name__", "")
    if origin is Annotated:
        return _short(parts[0])
    if name in ("Union", "UnionType"):
        return " | ".join(map(_short, parts))
    if name == "ndarray" or getattr(annotation, "__name__", "") in ("ndarray", "NDArray"):
        return "ndarray"
    if origin:
        inner = map(repr, parts) if name == "Literal" else map(_short, parts)
        return f"{name}[{', '.join(inner)}]"
    if isinstance(annotation, list):
        return f"[{', '.join(map(_short, annotation))}]"
    text = annotation if isinstance(annotation, str) else getattr(annotation, "__forward_arg__", None)
    return text or getattr(annotation, "__name__", str(annotation)).replace("NoneType", "None").replace(
        "Ellipsis", "..."
    )


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
