"""Traffic lights. A value that is NaN has none."""

import math
from collections.abc import Sequence


def high_is_good(value: float, limits: Sequence[float]) -> str | None:
    if math.isnan(value):
        return None
    return "red" if value < limits[0] else "amber" if value < limits[1] else "green"


def low_is_good(value: float, limits: Sequence[float]) -> str | None:
    return high_is_good(-value, [-limits[1], -limits[0]])


def too_low_light(p_value: float, expected: float, defaults: float, limits: Sequence[float]) -> str | None:
    """For a test that a PD is too low. Where less than one default was expected, only a default proves anything."""
    light = high_is_good(p_value, limits)
    return None if expected < 1 and (light == "green" or not defaults) else light
