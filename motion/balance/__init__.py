"""Keeping the zero-moment point (ZMP) under the feet."""
