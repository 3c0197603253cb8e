"""Generators, each of which turns random numbers into the keys of a world file.

Each is the function of its own name in the module of its own name, which is imported only when it is used.
"""

import importlib
from random import Random
from typing import Any


def generate(name: str, random: Random) -> dict[str, Any]:
    name = name.replace("-", "_")
    keys: dict[str, Any] = getattr(importlib.import_module(f"{__name__}.{name}"), name)(random)
    return keys
