"""Changing a mission's text, and serving the editor. Its page is in `viewer/page/editor/`."""
