from feelway.motion.geometry import Pose


class Drift:
    def __init__(self, start: Pose) -> None:
        self.frame = Pose(0.0, 0.0, 0.0)

    def walk(self, pose: Pose, distance: float) -> None: ...
    def touch(self, point: complex, normal: complex) -> None: ...
