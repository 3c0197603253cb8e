"""Nodes with no children."""
