"""A robot's sizes, reach and limits, as its YAML description gives them."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    field_validator,
    model_serializer,
    model_validator,
)

from feelway.formats.errors import suggest
from feelway.formats.model import FileModel, Model
from feelway.formats.units import (
    Angle,
    AngularSpeed,
    Frequency,
    Mass,
    Positive,
)
from feelway.motion.cane.geometry import CaneGeometry
from feelway.motion.geometry import Array, Point, Side, rectangle
from feelway.motion.kinematics import ArmGeometry, JointLimits, LegGeometry, arm_forward
from feelway.motion.planar_arm import PlanarArm
from feelway.motion.walking_body import Extent, WalkingBody
from feelway.robots.gaits import load_gait
from feelway.robots.parts.arm_description import CANE_PADDING, REACTION, ArmDescription, CaneDescription
from feelway.robots.parts.base import BaseDescription
from feelway.robots.parts.battery import BatteryDescription
from feelway.robots.parts.body import Body
from feelway.robots.parts.bumper import BumperDescription
from feelway.robots.parts.camera import CameraDescription
from feelway.robots.parts.catalogue import KINDS, LOCOMOTION, USES, misnamed
from feelway.robots.parts.cliff_sensors import CliffSensorsDescription
from feelway.robots.parts.haptic_arm import HapticArmDescription
from feelway.robots.parts.legs import LegsDescription
from feelway.robots.parts.lidar import LidarDescription
from feelway.robots.physics import PhysicsDescription
from feelway.robots.ros2_description import Ros2Description

#: A part's settings. One with none may be written with no value.
Settings = Annotated[dict[str, Any], BeforeValidator(lambda settings: {} if settings is None else settings)]
#: A cane must reach the floor this far (m) from under its grip, to clear a step ahead.
LEAST_FLOOR_REACH = 0.45
#: The keys that a dump has even when they are empty.
_ALWAYS = (
    "format",
    "name",
    "description",
    "control_rate",
    "mass",
    "body",
    "joints",
    "legs",
    "arms",
    "camera",
    "haptic_arm",
    "physics",
    "assumed",
)


class Joint(Model):
    """One joint's range and top speed."""

    range: tuple[Angle, Angle]
    speed: Annotated[AngularSpeed, Field(ge=0.01)]

    @model_validator(mode="after")
    def _range_is_ordered(self) -> Self:
        if self.range[0] >= self.range[1]:
            raise ValueError("a joint's range is [lowest, highest]")
        return self


class Description(FileModel):
    """A robot: a set of parts, each with its block.

    Attributes:
        extends: In a file, the robot that this one differs from. `load_robot` merges the two.
        own_parts: The block `parts`: the user's own parts, each with its settings.
        assumed: The keys whose figures are not from its maker.
    """

    name: str
    description: Annotated[str, BeforeValidator(lambda text: text or "")] = ""
    control_rate: Annotated[Frequency, Field(ge=20, le=10_000)] = 200.0
    mass: Annotated[Mass, Positive] | None = None
    body: Body | None = None
    joints: dict[str, Joint] = Field(default_factory=dict)
    legs: LegsDescription | None = None
    arms: dict[Side, ArmDescription] = Field(default_factory=dict)
    camera: CameraDescription | None = None
    haptic_arm: HapticArmDescription | None = None
    physics: PhysicsDescription | None = None
    assumed: tuple[str, ...] = ()
    base: BaseDescription | None = None
    bumper: BumperDescription | None = None
    cliff_sensors: CliffSensorsDescription | None = None
    lidar: LidarDescription | None = None
    battery: BatteryDescription | None = None
    own_parts: dict[str, Settings] = Field(default_factory=dict, alias="parts")
    ros2: Ros2Description = Field(default_factory=Ros2Description)
    extends: str | None = Field(None, exclude=True)

    @field_validator("own_parts")
    @classmethod
    def _names_are_free(cls, parts: dict[str, Settings]) -> dict[str, Settings]:
        for name in parts:
            if name in KINDS or name in USES:
                raise ValueError(
                    f"'{name}' is a part that Feelway knows. Move it out of 'parts', or rename yours"
                )
            if advice := misnamed(name):
                raise ValueError(f"'{name}' cannot name a part of your own. {advice}")
        return parts

    @model_serializer(mode="wrap")
    def _as_written(self, handler: SerializerFunctionWrapHandler) -> dict[str, Any]:
        # A saved trial knows its robot by a digest of this, so a part that the robot lacks adds no key.
        keys: dict[str, Any] = handler(self)
        if "own_parts" in keys:
            keys["parts"] = keys.pop("own_parts")
        if self.ros2 == Ros2Description():
            keys.pop("ros2", None)
        return {key: value for key, value in keys.items() if value or key in _ALWAYS}

    @model_validator(mode="after")
    def _moves_in_one_way(self) -> Self:
        if self.base and (self.legs or self.haptic_arm):
            other = "legs" if self.legs else "haptic_arm"
            raise ValueError(
                f"a robot has a 'base' or '{other}', not both. '{other}: null' drops an inherited one"
            )
        if self.base and not self.body:
            raise ValueError("a robot with a base needs a 'body', such as {radius: 20 cm, height: 40 cm}")
        if (self.bumper or self.cliff_sensors) and not self.base:
            part = "a 'bumper' needs" if self.bumper else "'cliff_sensors' need"
            raise ValueError(f"{part} a 'base' to be on")
        return self

    @model_validator(mode="after")
    def _arms_have_topics(self) -> Self:
        for side, arm in self.arms.items():
            for key in ("joint_trajectory", *(["wrench"] if arm.sensing == "wrist" else [])):
                if isinstance(topics := getattr(self.ros2, key), dict) and side not in topics:
                    raise ValueError(f"'ros2.{key}' has no topic for the {side} arm. Add '{side}: NAME'")
        return self

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        limbs: list[Sequence[str]] = [arm.joints for arm in (*self.arms.values(), self.haptic_arm) if arm]
        limbs += self.legs.joints.values() if self.legs else ()
        names = [name for limb in limbs for name in limb]
        for name in names:
            if name not in self.joints:
                raise ValueError(f"the joint '{name}' is not under 'joints'. {suggest(name, self.joints)}")
            if names.count(name) > 1:
                raise ValueError(f"the joint '{name}' is used twice. Give each limb its own joints")
        if self.legs and not self.body:
            raise ValueError("a robot with legs needs 'body: {depth:, width:, height:}'")
        for side, arm in self.arms.items():
            if not self.limits(arm.joints).allow(((0.0, 0.0, 0.0), *arm.lift)).all():
                raise ValueError(f"the {side} arm cannot hang, or follow its 'lift', within its joint ranges")
            if any(elbow * side.sign > 0 for _, _, elbow in arm.lift):
                sign = "negative" if side is Side.LEFT else "positive"
                raise ValueError(f"the {side} elbow bends inwards, so its angles in 'lift' are {sign}")
            depth = arm.touch_force / arm.stiffness + arm.touch_speed * (REACTION + 1 / self.control_rate)
            if depth >= arm.radius:
                raise ValueError(
                    f"a touch would press the {side} arm in by {depth:.3f} m, more than its 'radius'. "
                    "Lower its 'touch_speed' or 'touch_force', or raise its 'stiffness' or the 'control_rate'"
                )
        return self

    @model_validator(mode="after")
    def _cane_can_be_worked(self) -> Self:
        holders = [(side, arm) for side, arm in self.arms.items() if arm.cane]
        if len(holders) > 1:
            raise ValueError("only one arm can have a 'cane'")
        for side, arm in holders:
            assert arm.cane
            assert arm.grip
            if not self.limits(arm.joints).allow(arm.grip).all() or not arm.lift[-1][0] < arm.grip[0] < 0:
                raise ValueError(
                    f"the {side} arm cannot take its cane's 'grip'. Give angles within its joint ranges, "
                    "with a pitch between 0 and -90 deg"
                )
            if (geometry := self.cane_geometry()).floor_reach() < LEAST_FLOOR_REACH:
                needed = math.ceil(100 * math.hypot(LEAST_FLOOR_REACH, geometry.grip[2])) / 100
                raise ValueError(
                    f"the cane is held {geometry.grip[2]:.2f} m above the floor, so to feel the floor ahead "
                    f"its 'length' must be at least {needed:.2f} m"
                )
            blow = arm.cane_touch_force + arm.cane.tip_speed * math.sqrt(CANE_PADDING * arm.cane.tip_mass)
            if blow > arm.max_force:
                raise ValueError(
                    f"the cane would strike with {blow:.0f} N, more than its arm's 'max_force'. "
                    "Lower the cane's 'tip_speed' or 'mass'"
                )
            run_on = arm.cane.tip_speed * (REACTION + 1 / self.control_rate)
            if (force := arm.cane_touch_force + arm.cane.stiffness * run_on) > arm.max_force:
                raise ValueError(
                    f"a touch would load the cane with {force:.0f} N, more than its arm's 'max_force'. "
                    "Lower the cane's 'tip_speed' or 'stiffness', or raise the 'control_rate'"
                )
        return self

    @property
    def cane_side(self) -> Side | None:
        """Which arm has a cane."""
        return next((side for side, arm in self.arms.items() if arm.cane), None)

    @property
    def cane(self) -> CaneDescription | None:
        return self.arms[side].cane if (side := self.cane_side) else None

    @property
    def parts(self) -> frozenset[str]:
        """The parts that a skill's `uses` may ask of this robot."""
        words = set(self.own_parts)
        for name, block in self.blocks.items():
            if kind := KINDS.get(name):
                words.update(kind.offers(block) if kind.offers else kind.uses)
        return frozenset(words)

    @property
    def blocks(self) -> dict[str, Any]:
        """Each part's block, by the part's name."""
        return {name: block for name in KINDS if (block := getattr(self, name))} | self.own_parts

    def offers(self, word: str) -> bool:
        """Whether it has what a word of `uses` asks for: one of its `parts`, or "locomotion"."""
        return not self.parts.isdisjoint(USES[word].limbs) if word == LOCOMOTION else word in self.parts

    @property
    def footprint(self) -> Array:
        """The body's corners (N, 2) from above. A robot with no body has none."""
        return self.body.footprint if self.body else rectangle(0, 0)[:0]

    def limits(self, names: Sequence[str]) -> JointLimits:
        """The ranges and speeds of these joints."""
        joints = [self.joints[name] for name in names]
        lower, upper = zip(*(joint.range for joint in joints), strict=True)
        return JointLimits(tuple(names), lower, upper, tuple(joint.speed for joint in joints))

    def leg_geometry(self) -> LegGeometry:
        legs = self.legs
        assert legs is not None
        left, right = self.limits(legs.joints[Side.LEFT]), self.limits(legs.joints[Side.RIGHT])
        return LegGeometry(legs.thigh, legs.shin, legs.ankle_height, legs.hip_spacing, left, right)

    def walking_body(self) -> WalkingBody:
        """The arms of a `physics.model` are known only to be within the `body`, so they reach its sides."""
        legs, body = self.legs, self.body
        assert legs is not None
        assert body is not None
        arms = []
        for side, arm in self.arms.items():
            x, y, z = arm.shoulder
            if self.physics and self.physics.model:
                y = side.sign * max(abs(y), body.width / 2 - arm.radius)
            arms.append((side, x, y, arm.radius, z - arm.upper_arm - arm.forearm, z))
        between = [abs(y) - radius for _, _, y, radius, _, _ in arms] if len(arms) == len(Side) else ()
        half_width = max(0.0, *between) if between else body.width / 2
        hips = min(load_gait(legs.gait).hip_height, body.height)
        trunk = Extent(-body.depth / 2, body.depth / 2, -half_width, half_width, hips, body.height)
        return WalkingBody(self.leg_geometry(), legs.foot_width, legs.radius, trunk, tuple(arms))

    def arm_geometry(self, side: Side) -> ArmGeometry:
        arm = self.arms[side]
        return ArmGeometry(side, arm.upper_arm, arm.forearm, self.limits(arm.joints))

    def arm_servo_stiffness(self, side: Side) -> float:
        """In N·m/rad. Unless `physics` gives it, it makes a straight arm's hand as stiff as is described."""
        arm, servo = self.arms[side], self.physics.arm_servo if self.physics else None
        return servo.stiffness if servo else arm.stiffness * (arm.upper_arm + arm.forearm) ** 2

    def cane_geometry(self) -> CaneGeometry:
        side, cane = self.cane_side, self.cane
        assert side is not None
        assert cane is not None
        arm = self.arms[side]
        x, y, z = (arm_forward(self.arm_geometry(side), arm.grip or ()) + arm.shoulder).tolist()
        run_on = REACTION + 1 / self.control_rate + arm.latency
        return CaneGeometry(
            grip=(x, y, z),
            lower=(-cane.pan, -cane.tilt, cane.min_length),
            upper=(cane.pan, cane.tilt, cane.length),
            speeds=(cane.wrist_speed, cane.wrist_speed, cane.extension_speed),
            tip_speed=min(cane.tip_speed, (arm.max_force - arm.cane_touch_force) / (cane.stiffness * run_on)),
            radius=cane.radius,
        )

    def planar_arm(self, side: Side) -> PlanarArm:
        """This arm, lifted level in front."""
        arm = self.arms[side]
        roll, elbow = (self.joints[name] for name in arm.joints[1:])
        return PlanarArm(
            side=side,
            shoulder=Point(*arm.shoulder[:2]),
            upper_arm=arm.upper_arm,
            forearm=arm.forearm,
            radius=arm.radius,
            swing=roll.range,
            bend=elbow.range,
            joint_speed=min(roll.speed, elbow.speed),
        )
