import pytest

from feelway.formats.errors import SkillFailed
from feelway.harness import SkillBench


class Bench(SkillBench):
    def error_of(self, skill, **arguments):
        """The error code with which a skill fails."""
        with pytest.raises(SkillFailed):
            self.run(skill, **arguments)
        assert self.saved["error_msg"]
        return self.saved["error_code_id"]

    def says(self, condition, **arguments):
        try:
            self.run(condition, **arguments)
        except SkillFailed:
            return False
        return True

    def pen(self, x, y, half=0.6):
        """Four walls round a place."""
        corners = [(x + half * i, y + half * j) for i, j in ((1, 1), (-1, 1), (-1, -1), (1, -1), (1, 1))]
        self.add("walls", {"points": corners})


@pytest.fixture
def bench():
    with Bench(robot="turtlebot4", max_time="200 s") as bench:
        yield bench
