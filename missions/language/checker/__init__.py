"""Finds what would go wrong in a run, before there is one."""
