"""On the `ros2` backend, Nav2's leaves call its real servers. Importing this puts each behind its leaf."""

from feelway.skills.nav2.servers import behaviours, controller, costmaps, planner, selectors  # noqa: F401
