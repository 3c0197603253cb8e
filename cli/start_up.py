"""What suits a process that is ours alone, and that often lasts half a second."""

import atexit
import gc
import os

#: More objects than importing and loading make, and how many to let pass between collections after that.
FIRST_COLLECTION, LATER_COLLECTIONS = 250_000, 20_000


def tune_process() -> None:
    """Call it before the heavy imports."""
    # Nearly all that importing makes is there to stay, so looking for garbage in it is wasted, at exit too.
    gc.set_threshold(FIRST_COLLECTION)
    gc.callbacks.append(_collect_more_often)
    atexit.register(gc.freeze)
    # The matrices are small: a pool of threads costs more to start than it ever saves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Or pydantic reads the entry points of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")


def _collect_more_often(phase: str, details: object) -> None:
    gc.set_threshold(LATER_COLLECTIONS)
    gc.callbacks.remove(_collect_more_often)
