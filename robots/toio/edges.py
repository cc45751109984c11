"""Telling a cube that has driven off its mat from one that was lifted. Its reports do not say."""

from robots.bundled import mats
from robots.geometry import Pose
from robots.layout import Mat
from robots.toio.chassis import SENSOR

_STRIDE = 14.0
"""A cube gets no further than this between its last report and the edge."""
_NOISE = 3.0


class Edges:
    """Mats share coordinates, so any that has held every cube so far may be the true one."""

    def __init__(self, declared: Mat) -> None:
        self._declared = declared
        # Whoever gives a rectangle has measured it.
        known = mats().values() if declared in mats().values() else ()
        self._others = [mat for mat in known if mat != declared]

    def see(self, pose: Pose) -> None:
        if self._others:
            self._others = [mat for mat in self._others if mat.holds(_sensor(pose), -_NOISE)]

    def explain(self, pose: Pose) -> str | None:
        """Say which edge a cube has crossed, if it was last seen driving at one."""
        sensor = _sensor(pose)
        where = f"lost the mat while driving, at ({pose.centre.real:.0f}, {pose.centre.imag:.0f})"
        for mat in (self._declared, *self._others):
            if not (mat.holds(sensor, _NOISE) and mat.holds(sensor + _STRIDE * pose.heading)):
                if mat is self._declared:
                    return f"{where}; put it back, and use a map that keeps further from the edge"
                return f"{where}, where the {mat.name} mat ends; check `mat` in the fleet file"
        return None


def _sensor(pose: Pose) -> complex:
    return pose.centre + SENSOR * pose.heading
