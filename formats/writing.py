"""Writing files so that a reader, or a crash, never sees half of one."""

import contextlib
import errno
import os
import re
import shutil
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from feelway.formats.errors import DiskError, InputError

_OF_THE_DISK = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)


def write_atomically(
    path: str | Path, content: str | bytes, last_check: Callable[[], None] | None = None
) -> None:
    """Replace a file whole, or leave it as it was and raise an InputError. Missing folders are made.

    `last_check` is called when all that is left is to rename, and may raise to keep the file as it is.
    """
    payload = content.encode("utf-8", "replace") if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # Renaming over /dev/stdout or a pipe would replace the device itself.
            Path(path).write_bytes(payload)
        else:
            _replace(Path(os.path.realpath(path)), payload, last_check)
    except (OSError, ValueError) as error:
        kind = DiskError if getattr(error, "errno", None) in _OF_THE_DISK else InputError
        raise kind(f"cannot write '{path}': {getattr(error, 'strerror', None) or error}") from None


def _replace(target: Path, payload: bytes, last_check: Callable[[], None] | None) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name[:50]}.{os.getpid()}.{threading.get_ident()}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(payload)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        if last_check:
            last_check()
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def clear_drafts(path: str | Path) -> None:
    """Remove the hidden drafts of this file that `write_atomically` left in processes which were killed."""
    if os.name != "posix":  # Elsewhere, asking after a process would end it.
        return
    target = Path(os.path.realpath(path))
    draft = re.compile(rf"\.{re.escape(target.name[:50])}\.([1-9][0-9]{{0,8}})\.[0-9]+\.tmp")
    with contextlib.suppress(OSError):
        for each in target.parent.iterdir():
            if (named := draft.fullmatch(each.name)) and _is_gone(int(named[1])):
                with contextlib.suppress(OSError):
                    each.unlink()


def _is_gone(process: int) -> bool:
    try:
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False


def yaml_text(value: Any) -> str:
    """Plain values as tidy YAML: keys in their order, and lists of numbers or of points on one line."""
    import yaml

    class Tidy(yaml.SafeDumper):
        def ignore_aliases(self, value: Any) -> bool:
            return True

        def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
            super().increase_indent(flow, False)

    def represent_list(dumper: Tidy, items: list[Any]) -> Any:
        return dumper.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=_is_short(items, 2))

    def represent_mapping(dumper: Tidy, mapping: dict[str, Any]) -> Any:
        flow = (
            mapping is not value
            and all(_is_short(part, 1) for part in mapping.values())
            and len(repr(mapping)) < 80
        )
        return dumper.represent_mapping("tag:yaml.org,2002:map", mapping, flow_style=flow)

    def represent_text(dumper: Tidy, text: str) -> Any:
        # YAML 1.1, which PyYAML writes, leaves `1e3` unquoted; YAML 1.2 would read it back as a number.
        numeric = text[:1] in tuple("+-.0123456789") and text[-1:] in tuple(".0123456789")
        style = '"' if "\xa0" in text else "'" if numeric else None
        return dumper.represent_scalar("tag:yaml.org,2002:str", text, style=style)

    Tidy.add_representer(list, represent_list)
    Tidy.add_representer(dict, represent_mapping)
    Tidy.add_representer(str, represent_text)
    text = str(yaml.dump(value, Dumper=Tidy, sort_keys=False, allow_unicode=True, width=110))
    # Our reader takes a bare no-break space for a space.
    return text.replace("\xa0", "\\_")


def _is_short(value: Any, levels: int) -> bool:
    if isinstance(value, list):
        return levels > 0 and all(_is_short(part, levels - 1) and not isinstance(part, str) for part in value)
    return not isinstance(value, dict)
