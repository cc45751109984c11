"""The fleet that needs no fleet file: simulated cubes, set down anew for each instance."""

from collections.abc import Sequence
from dataclasses import replace

from robots.layout import Layout
from robots.toio.driver import CubeDriver
from robots.toio.simulator.world import made_up_ids, set_down

_CUBES_TO_PLAY_WITH = 8


class MadeUpCubes(CubeDriver):
    async def connect(self, layout: Layout | None, starts: Sequence[int] = ()) -> list[str]:
        if starts or not self.connected:
            assert layout is not None
            await self.disconnect()
            points = [layout.points[cell] for cell in starts] or layout.points[:_CUBES_TO_PLAY_WITH]
            poses = dict(zip(made_up_ids(len(points)), set_down(points, self._seed), strict=True))
            self._equip(replace(self._spec, cubes=tuple(poses), mat=layout.mat, poses=poses))
        return await super().connect(layout)

    async def disconnect(self) -> None:
        if self.simulator:
            self.simulator.close()
        await super().disconnect()
        self._links = self.simulator = None
