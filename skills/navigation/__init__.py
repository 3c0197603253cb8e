"""Crossing a building by touch alone."""

from feelway.skills.navigation.routes import (
    FeltRoute,
    back_out,
    is_at,
    plan_felt_route,
    settle_at,
    step_along_route,
)

__all__ = ["FeltRoute", "back_out", "is_at", "plan_felt_route", "settle_at", "step_along_route"]
