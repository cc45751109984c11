"""Every state that any order of activations and arrivals can reach."""

import copy
from collections import defaultdict
from itertools import pairwise

from planner.online.configuration import Exchange, Move


def assert_always_finishes(
    rules, agents, neighbours, targets, longest_trail=2, proved=None, check=None
):
    """With no cycle, a fair schedule ends where nothing more can happen; that must be the goal.

    `proved` holds states that another search of the same graph has been through. `check` is shown
    the trails of each state.
    """
    proved, on_the_way = set() if proved is None else proved, set()

    def search(before):
        state = _key(before)
        assert state not in on_the_way, f"a schedule can come back to {state} for ever"
        if state in proved:
            return
        _check_safe(before, agents, neighbours)
        if check:
            check([*map(list, before.configuration.trails.values())])
        on_the_way.add(state)
        onward = [after for agent in agents for after in _events(before, agent, longest_trail)]
        for after in onward:
            search(after)
        assert onward or set(targets) <= set(before.configuration.holder), f"deadlock in {state}"
        on_the_way.remove(state)
        proved.add(state)

    search(rules)


def _key(rules):
    def frozen(mapping):
        return tuple(sorted((agent, tuple(cells)) for agent, cells in mapping.items() if cells))

    routes = getattr(rules, "routes", {})
    return frozen(rules.configuration.trails), tuple(sorted(rules.targets.items())), frozen(routes)


def _events(rules, agent, longest_trail):
    held = len(rules.configuration.trails[agent])
    if held > 1:
        arrived = _copy(rules)
        arrived.configuration.release(agent)
        yield arrived
    if held < longest_trail:
        activated = _copy(rules)
        if isinstance(activated.activate(agent), Move | Exchange):
            yield activated


def _copy(rules):
    """`deepcopy` would do, at twenty times the cost."""

    def deques(mapping):
        return defaultdict(mapping.default_factory, {k: v.copy() for k, v in mapping.items()})

    twin = copy.copy(rules)
    twin.targets = dict(rules.targets)
    twin.crossings = copy.copy(getattr(rules, "crossings", None))
    twin.configuration = copy.copy(rules.configuration)
    twin.configuration.holder = dict(rules.configuration.holder)
    twin.configuration.trails = deques(rules.configuration.trails)
    for name in {"routes", "visitors"} & vars(rules).keys():
        setattr(twin, name, deques(getattr(rules, name)))
    return twin


def _check_safe(rules, agents, neighbours):
    trails = [list(rules.configuration.trails[agent]) for agent in agents]
    cells = [cell for trail in trails for cell in trail]
    assert len(cells) == len(set(cells)), f"a cell is shared: {trails}"
    for trail in trails:
        assert trail
        assert all(b in neighbours[a] for a, b in pairwise(trail))
