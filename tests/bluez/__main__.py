"""`python -m tests.bluez MAT CUBES COMMAND...` runs a command as if real cubes were in range."""

import asyncio
import sys

from robots import FleetSpec
from robots.bundled import mats
from robots.toio.equipment import world_for
from tests.bluez import realistic, stand_in


async def main(mat, cubes, *command):
    world = world_for(FleetSpec(cubes=int(cubes), mat=mats()[mat]), seed=0)
    async with stand_in(realistic(world)):
        status = await (await asyncio.create_subprocess_exec(*command)).wait()
    print(f"contacts between the simulated cubes: {world.contacts}", file=sys.stderr)
    return status


sys.exit(asyncio.run(main(*sys.argv[1:])))
