"""Finding a way by touch: what has been felt, how to feel more, and where to go."""
