"""Feelway's place in the ROS graph: a context, a node, and the thread that runs its callbacks."""

import os
import sys
import threading
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from feelway.formats.errors import InputError


def require_rclpy(user: str) -> Any:
    """The module rclpy. Without it, an InputError says what to source."""
    try:
        return import_module("rclpy")
    except ImportError as error:
        distribution = os.environ.get("ROS_DISTRO")
        if error.name == "rclpy" and not distribution:
            raise InputError(
                f"{user} needs ROS 2's rclpy, which this Python cannot import. Run "
                "'source /opt/ros/jazzy/setup.bash', or the same for your distribution, and try again"
            ) from None
        raise InputError(
            f"{user} needs ROS 2's rclpy, which does not load in Python {sys.version.split()[0]} "
            f"({str(error).splitlines()[0]}). Run 'source /opt/ros/{distribution or 'jazzy'}/setup.bash', "
            "and install Feelway for the Python that ROS 2 was built for: "
            "'/usr/bin/python3 -m venv --system-site-packages env'"
        ) from None


class Connection:
    """Signals stay Feelway's, so that Ctrl-C leaves the context open until the robot has been stopped.

    Args:
        user: What a message calls whoever needs it.
        name: The node's, unless the arguments remap it.
        arguments: What follows `--ros-args` on a command line.

    Attributes:
        context: rclpy's default one, unless the program has already started that.
        failure: What a callback has raised.
    """

    def __init__(self, user: str, name: str, arguments: Sequence[str] = ()) -> None:
        self._rclpy = rclpy = require_rclpy(user)
        from rclpy.executors import SingleThreadedExecutor
        from rclpy.signals import SignalHandlerOptions

        self._is_default = not rclpy.ok()
        self.context = rclpy.get_default_context() if self._is_default else rclpy.Context()
        self.failure: Exception | None = None
        self._closed = False
        try:
            rclpy.init(
                args=["feelway", "--ros-args", *arguments],
                context=self.context,
                signal_handler_options=SignalHandlerOptions.NO,
            )
            self.node = rclpy.create_node(name, context=self.context, start_parameter_services=False)
        except Exception as error:
            self._shut_down()
            cause = " ".join(str(error).partition(", at ")[0].split())
            subject = "--ros-args: ROS 2 refuses these" if arguments else "ROS 2 does not start"
            raise InputError(f"{subject} ({cause})") from None
        self._executor = SingleThreadedExecutor(context=self.context)
        self._executor.add_node(self.node)
        self._thread = threading.Thread(target=self._spin, name="ros2 executor", daemon=True)
        self._thread.start()

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        self._executor.wake()
        self._thread.join()
        self._executor.shutdown()
        self.node.destroy_node()
        self._shut_down()

    def _spin(self) -> None:
        while not self._closed and self.context.ok():
            try:
                self._executor.spin_once(timeout_sec=0.5)
            except Exception as error:
                self.failure = self.failure or error

    def _shut_down(self) -> None:
        # A context can be started only once, so rclpy must forget this one, even if it failed to start.
        if self._is_default:
            self._rclpy.utilities.get_default_context(shutting_down=True)
        self.context.try_shutdown()
