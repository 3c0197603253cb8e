"""An arm with a torque sensor in each joint."""
