"""Trees that are built in Python with py_trees, as missions."""
