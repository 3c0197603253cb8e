"""What users test with: the pytest plugin, the skill bench and the backend conformance suite."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from feelway.harness.bench import SkillBench
    from feelway.harness.conformance.suite import BackendConformance

__all__ = ["BackendConformance", "SkillBench"]

_MODULES = {"BackendConformance": "conformance.suite", "SkillBench": "bench"}


def __getattr__(name: str) -> Any:
    # pytest imports this package for its plugin in every project, also in those that never use it.
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
