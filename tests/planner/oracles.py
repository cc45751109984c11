"""Slow and obvious judges. They read only the JSON forms, and share nothing with the solvers."""

import heapq
from collections import deque
from itertools import count, pairwise, product

import numpy as np
from scipy.optimize import linear_sum_assignment, linprog
from scipy.sparse import csr_array, vstack
from scipy.sparse.csgraph import maximum_flow

NO_WAY = 10**6


class Problem:
    def __init__(self, instance):
        document = instance.to_json()
        self.starts = [_node(start) for start in document["starts"]]
        self.targets = [_node(target) for target in document["targets"]]
        if "map" in document:
            rows = document["map"]
            free = {(x, y) for y, row in enumerate(rows) for x, c in enumerate(row) if c == "."}
            self.around = {
                (x, y): [c for c in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)) if c in free]
                for x, y in sorted(free)
            }
        else:
            self.around = {name: [] for edge in document["graph"]["edges"] for name in edge}
            for a, b in document["graph"]["edges"]:
                if a != b:
                    self.around[a].append(b)
                    self.around[b].append(a)

    def judge(self, plan, following=True):
        """Assert that a plan is valid, holds no swap or rotation, and states true metrics."""
        document = plan.to_json()
        paths = [[_node(node) for node in path] for path in document["paths"]]
        assert [path[0] for path in paths] == self.starts
        assert all(len(path) == 1 or path[-1] != path[-2] for path in paths)
        makespan = max(map(len, paths), default=1) - 1
        before = self.starts
        for t in range(1, makespan + 1):
            assert not set(self.targets) <= set(before), f"the plan was done at {t - 1}"
            now = [path[min(t, len(path) - 1)] for path in paths]
            assert len(set(now)) == len(now), f"a shared cell at {t}"
            moves = {u: v for u, v in zip(before, now, strict=True) if u != v}
            assert all(v in self.around[u] for u, v in moves.items()), f"a jump at {t}"
            assert following or not moves.keys() & moves.values(), f"following at {t}"
            for tail in moves.keys() - moves.values():
                while tail in moves:
                    tail = moves.pop(tail)
            assert not moves, f"a swap or rotation at {t}"
            before = now
        assert set(self.targets) <= set(before)
        counts = [sum(a != b for a, b in pairwise(path)) for path in paths]
        assert document["makespan"] == makespan >= document["lower_bound"]
        assert document["sum_of_costs"] == sum(len(path) - 1 for path in paths)
        assert document["max_moves"] == max(counts, default=0)
        assert document["sum_of_moves"] == sum(counts)

    def distances(self):
        """Return all distances, by target and agent."""
        table = np.zeros((len(self.targets), len(self.starts)), int)
        for row, target in enumerate(self.targets):
            steps, queue = {target: 0}, deque([target])
            while queue:
                u = queue.popleft()
                for v in self.around[u]:
                    if v not in steps:
                        steps[v] = steps[u] + 1
                        queue.append(v)
            table[row] = [steps.get(start, NO_WAY) for start in self.starts]
        return table

    def least_makespan_by_search(self):
        layer, seen = {frozenset(self.starts)}, set()
        for t in count():
            if any(set(self.targets) <= places for places in layer):
                return t
            seen |= layer
            layer = {frozenset(after) for now in layer for after in self._steps(list(now))} - seen
        raise AssertionError

    def fits_in(self, horizon):
        """Tell by a maximum flow on the explicit time-expanded network whether this is enough."""
        ids = {}
        arcs = [("source", (start, 0, "out")) for start in self.starts]
        arcs += [((target, horizon, "out"), "sink") for target in self.targets]
        for t, (u, around) in product(range(1, horizon + 1), self.around.items()):
            arcs.append(((u, t, "in"), (u, t, "out")))
            arcs += [((u, t - 1, "out"), (v, t, "in")) for v in [u, *around]]
        tails, heads = np.array([[ids.setdefault(end, len(ids)) for end in arc] for arc in arcs]).T
        network = csr_array((np.ones(len(arcs), np.int32), (tails, heads)), (len(ids), len(ids)))
        return maximum_flow(network, ids["source"], ids["sink"]).flow_value == len(self.targets)

    def least_moves(self, horizon):
        """Solve the min-cost flow on the explicit time-expanded network, as a linear program."""
        ids = {node: i for i, node in enumerate(self.around)}
        arcs = [
            (t * len(ids) + ids[u], (t + 1) * len(ids) + ids[v], u != v)
            for t, (u, around) in product(range(horizon), self.around.items())
            for v in [u, *around]
        ]
        tails, heads, costs = np.array(arcs, int).T
        shape = (horizon + 1) * len(ids), len(arcs)
        leave, enter = (
            csr_array((np.ones(len(arcs)), (ends, range(len(arcs)))), shape)
            for ends in (tails, heads)
        )
        supply = [node in self.starts for node in ids]
        demand = [0] * (shape[0] - 2 * len(ids)) + [node in self.targets for node in ids]
        at_most = {
            "A_ub": vstack([leave[: len(ids)], enter]),
            "b_ub": supply + [1] * shape[0],
        }
        return round(linprog(costs, A_eq=(enter - leave)[len(ids) :], b_eq=demand, **at_most).fun)

    def least_sum_of_costs(self):
        """Dijkstra over all joint moves. An agent pays for each timestep until it retires."""
        queue, seen = [(0, 0, tuple(self.starts), (False,) * len(self.starts))], set()
        serial = count(1)
        while True:
            cost, _, now, retired = heapq.heappop(queue)
            if set(self.targets) <= set(now):
                return cost
            if (key := frozenset(zip(now, retired, strict=True))) in seen:
                continue
            seen.add(key)
            for i in range(len(now)):
                heapq.heappush(
                    queue, (cost, next(serial), now, (*retired[:i], True, *retired[i + 1 :]))
                )
            for after in self._steps(now):
                if all(u == v for u, v, out in zip(now, after, retired, strict=True) if out):
                    heapq.heappush(
                        queue, (cost + retired.count(False), next(serial), after, retired)
                    )

    def _steps(self, now):
        for after in product(*([u, *self.around[u]] for u in now)):
            moves = {(u, v) for u, v in zip(now, after, strict=True) if u != v}
            if len(set(after)) == len(after) and not any((v, u) in moves for u, v in moves):
                yield after


def least_sum(table, limit=NO_WAY - 1):
    """Return the least sum of distances within `limit`; it is `NO_WAY` or more if there is none."""
    allowed = np.where(table <= limit, table, NO_WAY)
    return allowed[linear_sum_assignment(allowed)].sum()


def least_longest(table):
    return next(limit for limit in count() if least_sum(table, limit) < NO_WAY)


def _node(node):
    return tuple(node) if isinstance(node, list) else node
