"""A charger, for the simulator, on the spot where the robot starts."""

from math import dist

from feelway.robots import SimulatedPart


class Dock(SimulatedPart):
    def update(self, period):
        here, home = self.simulation.pose.position, self.simulation.world.start.position
        self.simulation.part("battery").plugged_in = dist(here, home) < 0.3
