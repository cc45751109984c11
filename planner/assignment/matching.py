"""A matching of agents to targets, as every assignment builds it."""

from typing import NamedTuple

from planner.arrays import NONE, Ints, filled, index_of
from planner.instance import Instance


class Matching(NamedTuple):
    """Agents and targets are indices into `starts` and `targets`; `NONE` means unmatched."""

    starts: Ints
    targets: Ints
    agent_at: Ints  # By vertex: the agent that starts there.
    target_at: Ints  # By vertex.
    target_of: Ints  # By agent.
    agent_of: Ints  # By target.
    length: Ints  # By target: the distance to its agent.


def empty_matching(instance: Instance) -> Matching:
    return matching_between(instance.starts, instance.targets, len(instance.graph))


def matching_between(starts: Ints, targets: Ints, size: int) -> Matching:
    """Return an empty matching on a map of `size` vertices."""
    return Matching(
        starts,
        targets,
        index_of(starts, size),
        index_of(targets, size),
        filled(len(starts), NONE),
        filled(len(targets), NONE),
        filled(len(targets), 0),
    )


def goals_of(matching: Matching) -> Ints:
    """Return each agent's target as a vertex, `NONE` for a spare."""
    goals = filled(len(matching.starts), NONE)
    goals[matching.agent_of] = matching.targets
    return goals
