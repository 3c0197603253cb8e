"""Two small backends: `puppet` implements the parts, and `dry-run` is a driver for the shared controller."""
