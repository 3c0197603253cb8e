"""The mission language: how a file is read, checked and built into a tree."""
