"""Where an arm in a plane is touched, and how hard, from two joint torques while it moves.

Without friction the force is normal to the arm, so the ratio of the torques gives its place. That fails in
three ways. With the elbow square, all of the forearm has one ratio. On one side, a push on the hand and a
push on the forearm can have the same. And the upper arm loads only the shoulder, which cannot tell force from
lever. So the place is followed through time.
"""

from dataclasses import dataclass, replace
from math import copysign, cos, hypot, sin
from typing import Literal

from feelway.motion.haptic.linkage import Linkage, Pair, cross, direction, dot

Link = Literal["hand", "forearm", "upper_arm"]

#: The error of a torque that has been filtered, in N·m.
TORQUE_ERROR = 0.006
#: How far the contact wanders along the forearm in a second (m), beyond what the arm's motion explains.
WANDER = 0.02
SHORTEST_LEVER = 0.03
#: The lever that is assumed when the torques do not tell, as a share of the link.
LIKELY_LEVER = 0.6
#: The elbow counts as unloaded below this share of the shoulder's torque.
UNLOADED = 0.04
#: A hand passes through head-on contact, which also unloads the elbow, in less than this turn of it.
HEAD_ON_TURN = 0.1
#: A force on the hand whose cosine with the forearm is above this would be a pull, which no surface gives.
PULLING = 0.15
#: The forearm is not expected to roll on anything rounder than this, in m.
LARGEST_RADIUS = 0.12
#: The lever takes this long (s) to settle. Then its motion is judged over about this distance (m).
SETTLING, MEMORY = 0.2, 0.006


@dataclass(frozen=True)
class Press:
    """A contact: its link, its place on the arm's surface, the unit direction of its force, and its size.

    It is not `sure` while a contact on another link would give the same torques.
    """

    link: Link
    point: complex
    normal: complex
    force: float
    sure: bool = True


def on_forearm(linkage: Linkage, pose: Pair, torques: Pair, lever: float) -> Press:
    """The push across the forearm, this far from the elbow, that comes nearest to giving these torques."""
    from_shoulder = lever + linkage.upper * cos(pose[1])
    force = (torques[0] * from_shoulder + torques[1] * lever) / (from_shoulder**2 + lever**2)
    along = direction(pose[0] + pose[1])
    normal = 1j * along * copysign(1.0, force)
    centre = linkage.upper * direction(pose[0]) + lever * along
    return Press("forearm", centre - linkage.fore_radius * normal, normal, abs(force))


def on_hand(linkage: Linkage, pose: Pair, torques: Pair) -> Press:
    """The push on the hand that gives these torques. If it points away from the elbow, it is a pull."""
    force = linkage.force_at_hand(pose, torques)
    normal = force / abs(force) if force else -direction(pose[0] + pose[1])
    return Press("hand", linkage.hand(pose) - linkage.fore_radius * normal, normal, abs(force))


def on_upper_arm(linkage: Linkage, pose: Pair, torques: Pair) -> Press:
    """A push across the upper arm, at a lever that is only a guess."""
    lever, along = LIKELY_LEVER * linkage.upper, direction(pose[0])
    normal = 1j * along * copysign(1.0, torques[0])
    return Press("upper_arm", lever * along - linkage.upper_radius * normal, normal, abs(torques[0]) / lever)


class ContactTracker:
    """Follows one contact from its first touch: a Kalman filter on its lever, and the odds of the hand."""

    def __init__(self, linkage: Linkage, pose: Pair) -> None:
        self._linkage, self._pose = linkage, pose
        self._lever = LIKELY_LEVER * linkage.fore
        self._variance = (linkage.fore / 3) ** 2
        self._on_hand = 0.5
        self._unloaded_for = HEAD_ON_TURN
        self._age = self._rolled = self._turned = self._travelled = 0.0

    def update(self, pose: Pair, torques: Pair, period: float) -> Press:
        """The likeliest contact. While hand and forearm both fit, its force is between theirs."""
        linkage, along = self._linkage, direction(pose[0] + pose[1])
        turn = pose[0] - self._pose[0], pose[1] - self._pose[1]
        self._pose, self._age = pose, self._age + period
        rolled = self._follow_lever(torques, linkage.upper * sin(pose[1]) * turn[0], period)
        forearm, hand = on_forearm(linkage, pose, torques, self._lever), on_hand(linkage, pose, torques)

        explained = forearm.force * hypot(self._lever + linkage.upper * cos(pose[1]), self._lever)
        if dot(hand.normal, along) > PULLING:
            verdict, weight = 0.0, period / 0.05
        elif explained < 0.99 * hypot(*torques) or self._lever > 0.98 * linkage.fore:
            verdict, weight = 1.0, period / 0.05
        else:
            travel = linkage.travel(pose, turn) if self._age > SETTLING else 0.0
            verdict = float(self._skids(rolled, -cross(along, forearm.normal) * sum(turn), travel))
            weight = self._trust() * travel / MEMORY
        self._on_hand += (verdict - self._on_hand) * min(1.0, weight)

        unloaded = abs(torques[1]) < UNLOADED * abs(torques[0]) + TORQUE_ERROR / 2
        self._unloaded_for = self._unloaded_for + abs(turn[1]) if unloaded else 0.0
        if self._unloaded_for >= HEAD_ON_TURN and self._age > SETTLING:
            if sure := self._unloaded_for > 3 * HEAD_ON_TURN:
                # From here the contact can pass only to the near end of the forearm.
                self._lever, self._on_hand = SHORTEST_LEVER, 0.0
            return replace(on_upper_arm(linkage, pose, torques), sure=sure)
        likelier = hand if self._on_hand > 0.5 else forearm
        force = hand.force**self._on_hand * forearm.force ** (1 - self._on_hand)
        return Press(likelier.link, likelier.point, likelier.normal, force, abs(self._on_hand - 0.5) > 0.4)

    def _trust(self) -> float:
        """Near a square elbow the torques say nothing of the lever, and noise would drag it towards zero."""
        offset = self._linkage.upper * cos(self._pose[1])
        return offset**2 / (offset**2 + 0.04**2)

    def _follow_lever(self, torques: Pair, advance: float, period: float) -> float:
        """Returns how far the contact moved along the forearm, beyond the forearm's own advance."""
        expected, variance = self._lever - advance, self._variance + WANDER**2 * period
        # Across the forearm, τ₄·L₁·cos θ₄ = lever·(τ₁ − τ₄).
        offset, slope = self._linkage.upper * cos(self._pose[1]), torques[0] - torques[1]
        gain = variance * slope / (variance * slope**2 + (TORQUE_ERROR * self._linkage.upper) ** 2)
        gain *= self._trust()
        lever = expected + gain * (torques[1] * offset - expected * slope)
        self._lever = max(SHORTEST_LEVER, min(self._linkage.fore, lever))
        self._variance = variance * (1 - gain * slope)
        return self._lever - expected

    def _skids(self, rolled: float, turned: float, travel: float) -> bool:
        """Whether the contact has lately moved as no rolling of the forearm on a convex thing would."""
        if travel:
            kept = max(0.0, 1 - travel / MEMORY)
            self._rolled, self._turned = kept * self._rolled + rolled, kept * self._turned + turned
            self._travelled = kept * self._travelled + travel
        low, high = sorted((0.0, LARGEST_RADIUS * self._turned))
        return max(low - self._rolled, self._rolled - high) > 0.15 * self._travelled
