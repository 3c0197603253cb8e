"""What the page may ask to have changed, and the checks on what it sends."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from pydantic import ValidationError, validate_call

from feelway.formats.errors import InputError
from feelway.missions.editing.sheet_edits import SheetEdits
from feelway.missions.editing.text.spans import Route
from feelway.missions.editing.tree_edits import TreeEdits
from feelway.missions.editing.world_edits import WorldEdits

Edit = Callable[..., list[Route]]

TREE_EDITS: tuple[Edit, ...] = (
    *(TreeEdits.add, TreeEdits.paste, TreeEdits.duplicate, TreeEdits.move, TreeEdits.delete),
    *(TreeEdits.wrap, TreeEdits.unwrap, TreeEdits.become),
    *(TreeEdits.set_argument, TreeEdits.rename_argument, TreeEdits.rename_case, TreeEdits.set_beside),
)
SHEET_EDITS: tuple[Edit, ...] = (
    *(SheetEdits.set_key, SheetEdits.set_item, SheetEdits.set_parameter, SheetEdits.rename_parameter),
    *(SheetEdits.lift, SheetEdits.rename_behaviour, SheetEdits.delete_behaviour),
)
WORLD_EDITS: tuple[Edit, ...] = (
    *(WorldEdits.draw_wall, WorldEdits.furnish, WorldEdits.place),
    *(WorldEdits.remove, WorldEdits.copy, WorldEdits.set_trait),
)
EDITS: Mapping[str, Edit] = {edit.__name__: edit for edit in (*TREE_EDITS, *SHEET_EDITS, *WORLD_EDITS)}


def called(function: Callable[..., Any], owner: object, arguments: Mapping[str, Any]) -> Any:
    """Call a method with what the page sent. Raises InputError if that is not what its annotations say."""
    try:
        return _validated(function)(owner, **arguments)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(
            f"{function.__name__}: '{'.'.join(map(str, first['loc']))[:80]}': {first['msg']}"
        ) from None


@cache
def _validated(function: Callable[..., Any]) -> Callable[..., Any]:
    return validate_call(function)
