"""Expressions such as `$wall.distance < 40 cm`: parsed, typed and evaluated, never with `eval`."""
