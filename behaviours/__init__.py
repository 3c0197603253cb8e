"""The py_trees nodes that a mission is made of."""

from feelway.behaviours.leaves.py_trees_leaf import leaf
from feelway.behaviours.stand_ins import StandIn

__all__ = ["StandIn", "leaf"]
