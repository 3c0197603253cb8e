"""What is really there: shapes, materials, ROS maps, generators."""

from feelway.worlds.loading import load_world
from feelway.worlds.saving import save_world
from feelway.worlds.shapes import Shape
from feelway.worlds.world import World

__all__ = ["Shape", "World", "load_world", "save_world"]
