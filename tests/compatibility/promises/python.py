"""The names in each package's `__all__`, with their arguments and members."""

import ast
import enum
import inspect
import re
import sys
import textwrap
import typing
from functools import cache
from importlib import import_module

from promises.listing import traits

_PROTOCOLS = {f"__{name}__" for name in ("await", "call", "enter", "exit", "iter", "len", "getitem")}


def packages_in(root):
    """A checkout's packages that offer something."""
    for folder in sorted((root / ".typing" / "feelway").iterdir()):
        for path in sorted((root / folder.name).rglob("__init__.py")):
            if "__all__" in path.read_text("utf-8"):
                yield import_module(".".join(("feelway", *path.parent.relative_to(root).parts)))


def words_of_manual(root):
    """Every word that the manual sets as code. A member is promised if it is one of them."""
    # The API's page lists every member that has a docstring, and says that it promises none by that.
    paths = {root / "README.md", *root.glob("docs/**/*.md")} - {root / "docs" / "api.md"}
    pages = (path.read_text("utf-8") for path in paths)
    code = [found for page in pages for found in re.findall(r"(?s)```python.*?```|`[^`\n]+`", page)]
    code += [path.read_text("utf-8") for path in root.glob("docs/example-backend/**/*.py")]
    return set(re.findall(r"\w+", " ".join(code)))


def python_entries(modules, described=None):
    """With `described`, only those members and the abstract ones are listed; without it, all."""
    offered = {(each.__name__, name): getattr(each, name) for each in modules for name in each.__all__}
    public = {value for value in offered.values() if inspect.isclass(value)}
    for place, value in offered.items():
        path = ("python", *place)
        if inspect.isclass(value):
            yield path, {"class", *(f"a:{base.__name__}" for base in _bases(value, public))}
            if issubclass(value, enum.Enum):
                made_with = [((*path, each.name), {"value"}) for each in value]
            else:
                made_with = list(_arguments(path, value))
            yield from made_with
            # What a record is made with can be read from it too.
            fields = {inner[-1].strip("()") for inner, _ in made_with}
            yield from _members(path, value, described and described | fields, public)
        elif inspect.isfunction(function := inspect.unwrap(value)):
            yield path, {_kind(function)}
            yield from _arguments(path, function)
        else:
            yield path, set()


def _bases(cls, public):
    """Those that users may catch, or unpack it as."""
    return [base for base in cls.__mro__[1:-1] if base in public or base.__module__ == "builtins"]


def _kind(function):
    return "coroutine" if inspect.iscoroutinefunction(function) else "function"


def _arguments(path, function, bound=False):
    try:
        parameters = list(inspect.signature(function).parameters.values())[bound:]
    except ValueError:  # An exception with no `__init__` of its own.
        return
    for position, each in enumerate(parameters):
        if each.kind is each.VAR_POSITIONAL:
            yield (*path, "(*)"), set()
        elif each.kind is each.VAR_KEYWORD:
            yield (*path, "(**)"), set()
            for keys in filter(typing.is_typeddict, _classes_in(each.annotation)):
                for key in keys.__annotations__:
                    yield (*path, f"({key})"), traits("keyword", required=key in keys.__required_keys__)
        elif not each.name.startswith("_"):
            named = each.kind is not each.POSITIONAL_ONLY
            held = traits(keyword=named, required=each.default is each.empty)
            held |= set() if each.kind is each.KEYWORD_ONLY else {f"position={position}"}
            yield (*path, f"({each.name if named else position})"), held


def _members(path, cls, described, public):
    """`public` is None inside a private class that a member gives, which nobody makes or subclasses."""
    abstract = getattr(cls, "__abstractmethods__", ()) if public else ()
    for name, annotation in _attributes(cls).items():
        if not (described is None or name in described or name in abstract or name in _PROTOCOLS):
            continue
        member = inspect.getattr_static(cls, name, None)
        function = getattr(member, "__func__", member)
        held = {"required", "abstract"} if name in abstract else set()
        if inspect.isfunction(function):
            yield (*path, name), {_kind(function), *held}
            yield from _arguments((*path, name), function, bound=not isinstance(member, staticmethod))
        else:
            yield (*path, name), {"value", *held}
        for inner in _classes_in(annotation) if public and not name.startswith("_") else ():
            if inner.__name__ not in {each.__name__ for each in public}:
                yield from _members((*path, name), inner, described, None)


@cache
def _attributes(cls):
    """The annotation of each member that our own classes give it, on the class or on `self`."""
    found = {}
    for base in reversed(cls.__mro__):
        if base.__module__.partition(".")[0] != cls.__module__.partition(".")[0]:
            continue
        for name, member in dict(vars(base)).items():
            function = getattr(member, "fget", None) or getattr(member, "func", member)
            found[name] = function.__annotations__.get("return") if inspect.isfunction(function) else None
        found |= dict.fromkeys(_set_on_self(base)) | found | inspect.get_annotations(base)
    return {name: each for name, each in found.items() if not name.startswith("__") or name in _PROTOCOLS}


def _set_on_self(cls):
    try:
        source = textwrap.dedent(inspect.getsource(vars(cls)["__init__"]))
    except (KeyError, OSError, TypeError):  # It has none, or a generated one.
        return []
    stores = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Attribute))
    return [
        node.attr for node in stores if isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self"
    ]


def _classes_in(annotation):
    """Feelway's classes in an annotation. One that is written as text is looked up by its name."""
    if isinstance(annotation, str | typing.ForwardRef):
        names = re.findall(r"\w+", getattr(annotation, "__forward_arg__", annotation))
        modules = [module for name, module in sorted(sys.modules.items()) if name.startswith("feelway.")]
        found = (vars(module).get(name) for name in names for module in modules)
        return list(
            dict.fromkeys(cls for each in found if inspect.isclass(each) for cls in _classes_in(each))
        )
    inner = [cls for each in typing.get_args(annotation) for cls in _classes_in(each)]
    origin = typing.get_origin(annotation) or annotation
    ours = inspect.isclass(origin) and origin.__module__.startswith("feelway.")
    return [origin, *inner] if ours else inner
