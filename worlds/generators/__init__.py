"""Generators, each of which turns random numbers into the keys of a world file."""

from collections.abc import Callable, Mapping
from random import Random
from typing import Any

from feelway.worlds.generators.random_wall import random_wall

GENERATORS: Mapping[str, Callable[[Random], dict[str, Any]]] = {"random_wall": random_wall}
