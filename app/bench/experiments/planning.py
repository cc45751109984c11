"""The paper's offline experiments, and ours on scale and speed."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import get_args

from planner.errors import InputError
from planner.options import Assignment, Options, Solver
from planner.solvers.flow import Techniques

from ..measures.not_lazy import solve_not_lazily
from ..measures.programs import best_of_ours, best_of_yardstick, peer, whole_command
from ..measures.solvers import flow_by_deadline, solve_workload
from ..study import Case, Figures, Scope
from ..workloads import Workload, generated, workloads

Method = Callable[[Workload, int, float], Figures]

_PEER_FLAGS = {
    "bottleneck": "-s TSWAP -m 2",
    "bottleneck-linear": "-s TSWAP -m 0",
    "bottleneck-linear, not lazy": "-s TSWAP -m 1",
    "greedy-makespan": "-s TSWAP -m 5",
    "greedy-makespan, not lazy": "-s TSWAP -m 6",
    "greedy-cost": "-s TSWAP -m 7",
    "greedy": "-s TSWAP -m 4",
    "linear": "-s TSWAP -m 3",
    "flow": "-s FlowNetwork -l",
}
_SOLVERS: tuple[Solver, ...] = ("tswap", "flow")
_FORMATIONS = (  # Map, agents and blocks.
    ("random-64-64-20", 500, 1),
    ("den520d", 1000, 4),
    ("lak303d", 1000, 4),
    ("warehouse-10-20-10-2-1", 2000, 2),
    ("empty-256-256", 5000, 1),
    ("den520d", 5000, 4),
    ("Paris_1_256", 5000, 4),
    ("empty-256-256", 10_000, 4),
)


def assignments(scope: Scope) -> Iterator[Case]:
    methods = _as_in_the_paper(*get_args(Assignment))
    methods["bottleneck-linear, not lazy"] = partial(solve_not_lazily, name="bottleneck-linear")
    methods["greedy-makespan, not lazy"] = partial(solve_not_lazily, name="greedy-makespan")
    loads = workloads(scope.maps, "random-64-64-20", 110, 500, 1000, 2000)
    loads += workloads(scope.maps, "lak303d", 100, 500, 1000, 2000)
    return _cases(scope, loads, methods)


def density(scope: Scope) -> Iterator[Case]:
    loads = workloads(scope.maps, "random-32-32-20", 30, 70, 110)
    loads += workloads(scope.maps, "random-64-64-20", 30, 70, 110, 500, 1000, 1500, 2000)
    return _cases(scope, loads, _tswap_and_flow())


def large_maps(scope: Scope) -> Iterator[Case]:
    names = "lak303d", "den520d", "brc202d"
    loads = [load for name in names for load in workloads(scope.maps, name, 100, 500, 1000, 2000)]
    return _cases(scope, loads, _tswap_and_flow())


def sum_of_costs(scope: Scope) -> Iterator[Case]:
    methods = {**_as_in_the_paper("bottleneck-linear"), **_solvers("flow", "ecbs-ta")}
    return _cases(scope, workloads(scope.maps, "random-32-32-20", 30, 70, 110), methods)


def flow_techniques(scope: Scope) -> Iterator[Case]:
    """Our techniques hide what the paper's three save, so those are tried cold, without ours."""
    flow = partial(solve_workload, options=Options(solver="flow"))
    methods: dict[str, Method] = {"flow": flow}
    for name in ("jumps", "searches", "auction"):
        methods[f"no {name}"] = partial(flow, use=Techniques(**{name: False}))
    cold = {"warm_start": False, "jumps": False, "auction": False}
    methods["cold"] = partial(flow, use=Techniques(**cold))
    for name in ("lower_bound", "pruning", "reuse"):
        use = Techniques(**{name: False, **cold})
        methods[f"cold, no {name.replace('_', ' ')}"] = partial(flow, use=use)
    loads = workloads(scope.maps, "random-64-64-20", 110, 500, 1000, 2000)
    loads += workloads(scope.maps, "random-64-64-20", 300, blocks=1)
    return _cases(scope, loads, methods)


def scale(scope: Scope) -> Iterator[Case]:
    methods: dict[str, Method] = {name: partial(whole_command, solver=name) for name in _SOLVERS}
    loads = workloads(scope.maps, "random512-20-0", 1000, 10_000, 100_000)
    return _cases(scope, loads, methods, scope.seeds(3, 10))


def huge_maps(scope: Scope) -> Iterator[Case]:
    """The first two are equally crowded."""
    loads = [*generated(648, 100_000), *generated(2048, 1_000_000, 1000)]
    scope = replace(scope, time_limit=scope.time_limit or 300)
    return _cases(
        scope, loads, {"tswap": partial(whole_command, solver="tswap")}, scope.seeds(1, 5)
    )


def formations(scope: Scope) -> Iterator[Case]:
    loads = [
        load
        for name, agents, blocks in _FORMATIONS
        for load in workloads(scope.maps, name, agents, blocks=blocks)
    ]
    methods = {**_solvers(*_SOLVERS), "flow by a deadline": flow_by_deadline}
    return _cases(scope, loads, methods, scope.seeds(1, 10))


def plan_options(scope: Scope) -> Iterator[Case]:
    methods = _solvers(*_SOLVERS)
    methods["no following"] = partial(solve_workload, options=Options(following=False))
    few_moves = Options(solver="flow", minimize_moves=True)
    methods["minimize moves"] = partial(solve_workload, options=few_moves)
    loads = workloads(scope.maps, "random-64-64-20", 1000) + workloads(scope.maps, "den520d", 1000)
    loads += workloads(scope.maps, "random-64-64-20", 500, blocks=1)
    loads += workloads(scope.maps, "den520d", 1000, blocks=4)
    return _cases(scope, loads, methods, scope.seeds(3, 10))


def speed(scope: Scope) -> Iterator[Case]:
    if not scope.yardstick:
        raise InputError("speed: it needs --yardstick FILE, the module to compare with")
    loads = [
        *workloads(scope.maps, "random-64-64-20", 2000),
        *workloads(scope.maps, "lak303d", 100, 2000),
        *workloads(scope.maps, "den520d", 2000),
        *workloads(scope.maps, "brc202d", 2000),
        *workloads(scope.maps, "random-64-64-20", 500, blocks=1),
        *workloads(scope.maps, "den520d", 1000, blocks=4),
        *workloads(scope.maps, "lak303d", 1000, blocks=4),
        *workloads(scope.maps, "random512-20-0", 100_000),
    ]
    for load in dict.fromkeys(loads):
        for solver in _SOLVERS:
            setting = {**load.setting, "solver": solver}
            for seed in scope.seeds(3, 10):
                ours = partial(best_of_ours, load, seed, scope.seconds, solver)
                yield Case(setting, "ours", seed, ours)
                theirs = partial(best_of_yardstick, load, seed, scope.yardstick, solver)
                yield Case(setting, "yardstick", seed, theirs)


def _as_in_the_paper(*names: Assignment) -> dict[str, Method]:
    return {
        name: partial(solve_workload, options=Options(assignment=name, routes="shortest"))
        for name in names
    }


def _solvers(*names: Solver) -> dict[str, Method]:
    return {name: partial(solve_workload, options=Options(solver=name)) for name in names}


def _tswap_and_flow() -> dict[str, Method]:
    return {**_solvers(*_SOLVERS), **_as_in_the_paper("bottleneck", "greedy-makespan")}


def _peer_flags(name: str, load: Workload) -> str:
    """As in the paper, flow takes the cheaper lower bound for many agents, except on one map."""
    if name == "flow" and load.agents >= 1000 and load.name != "brc202d":
        return "-s FlowNetwork -d"
    return _PEER_FLAGS[name]


def _cases(
    scope: Scope, loads: Iterable[Workload], ours: Mapping[str, Method], seeds: range | None = None
) -> Iterator[Case]:
    for load in dict.fromkeys(loads):  # A folder's own maps may stand in for several.
        methods = dict(ours)
        for name in ours:
            if scope.peer and name in _PEER_FLAGS:
                flags = _peer_flags(name, load)
                methods[f"peer {name}"] = partial(peer, binary=scope.peer, flags=flags)
        for seed in seeds or scope.seeds():
            for name, method in methods.items():
                yield Case(load.setting, name, seed, partial(method, load, seed, scope.seconds))
