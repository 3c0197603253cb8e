"""Collects every problem in a mission, so that all are reported at once."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from feelway.formats.errors import InputError, Location, Problem

MAX_PROBLEMS = 200


class Abandoned(InputError):
    """There is no sense in reading on. It holds the findings so far, and the reason among them."""


class Findings:
    """Errors and warnings, each once."""

    def __init__(self) -> None:
        self._found: dict[Problem, Problem] = {}
        self.errors = 0
        #: Ends each new message, to say which call of a behaviour brought it about.
        self.context = ""
        #: Whether an error is only a suspicion, as it is of a tree that BehaviorTree.CPP would load.
        self.suspects = False

    @property
    def full(self) -> bool:
        """Whether any more warnings are dropped."""
        return len(self._found) >= MAX_PROBLEMS

    def add(self, problem: Problem) -> None:
        """Raises Abandoned when there are too many errors to be of use."""
        if self.suspects:
            problem = Problem(problem.message, problem.location, "warning")
        is_error = problem.severity == "error"
        if problem in self._found or (self.full and not is_error):
            return
        self._found[problem] = Problem(problem.message + self.context, problem.location, problem.severity)
        self.errors += is_error
        if is_error and self.errors == MAX_PROBLEMS:
            raise self.abandon(f"stopped after {MAX_PROBLEMS} errors. Mend these, and check again", None)

    def extend(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            self.add(problem)

    def error(self, message: str, location: Location | None) -> None:
        self.add(Problem(message, location))

    def warn(self, message: str, location: Location | None) -> None:
        self.add(Problem(message, location, "warning"))

    def abandon(self, message: str, location: Location | None) -> Abandoned:
        """Note a last error, and return the exception to raise."""
        problem = Problem(message, location)
        self._found[problem] = problem
        self.errors += 1
        return Abandoned.of(self.problems)

    @contextmanager
    def suspecting(self, suspects: bool) -> Iterator[None]:
        outer, self.suspects = self.suspects, suspects
        try:
            yield
        finally:
            self.suspects = outer

    @contextmanager
    def collecting(self, location: Location | None = None) -> Iterator[None]:
        """Note the problems of an InputError and carry on. Those with no place are put at `location`."""
        try:
            yield
        except Abandoned:
            raise
        except InputError as error:
            for problem in error.problems:
                self.add(Problem(problem.message, problem.location or location, problem.severity))

    @property
    def problems(self) -> tuple[Problem, ...]:
        """In the order of the files."""
        found = self._found.values()
        return tuple(sorted(found, key=lambda each: (each.location is None, each.location or Location(""))))

    def raise_errors(self) -> None:
        """If there is an error, raise an InputError that holds the warnings too."""
        if self.errors:
            raise InputError.of(self.problems)
