"""Every experiment, by its name on the command line."""

from collections.abc import Callable, Iterator

from ..endurance import looping_show
from ..frames import playback_rate
from ..service import control_latency, http_overhead, hundred_cubes, load_test
from ..study import Case, Experiment, Figures, Scope
from . import crowd, demos, planning, relays, vehicles


def _single(measure: Callable[[], Figures], repeats: int) -> Experiment:
    """Repeat a benchmark that has one setting and one method."""

    def cases(scope: Scope) -> Iterator[Case]:
        return (Case({}, measure.__name__, seed, measure) for seed in scope.seeds(repeats, repeats))

    return Experiment(cases, ())


_TIME_AND_QUALITY = "milliseconds", "makespan", "sum_of_costs"
_TIME_AND_RATIO = "milliseconds", "makespan_over_flow"

EXPERIMENTS = {
    "assignments": Experiment(planning.assignments, _TIME_AND_QUALITY),
    "density": Experiment(planning.density, _TIME_AND_RATIO, {"makespan": "flow"}),
    "large-maps": Experiment(planning.large_maps, _TIME_AND_RATIO, {"makespan": "flow"}),
    "sum-of-costs": Experiment(
        planning.sum_of_costs, _TIME_AND_QUALITY, {"sum_of_costs": "ecbs-ta"}
    ),
    "flow-techniques": Experiment(planning.flow_techniques, ("milliseconds",)),
    "robots": Experiment(
        demos.demos,
        ("makespan_seconds", "sum_of_costs_seconds"),
        {"makespan_seconds": "tswap", "sum_of_costs_seconds": "tswap"},
    ),
    "scale": Experiment(planning.scale, ("milliseconds", "peak_mib")),
    "formations": Experiment(planning.formations, _TIME_AND_RATIO, {"makespan": "flow"}),
    "huge-maps": Experiment(planning.huge_maps, ("milliseconds", "peak_mib")),
    "plan-options": Experiment(
        planning.plan_options,
        ("milliseconds", "makespan", "sum_of_moves"),
        {"milliseconds": "flow", "sum_of_moves": "flow"},
    ),
    "speed": Experiment(
        planning.speed, ("milliseconds",), {"milliseconds": "yardstick", "makespan": "yardstick"}
    ),
    "show": Experiment(looping_show, ()),
    "http": _single(http_overhead, 3),
    "latency": _single(control_latency, 3),
    "hundred-cubes": _single(hundred_cubes, 1),
    "crowd": _single(crowd.loop_rounds, 3),
    "vehicles": _single(vehicles.two_hundred_vehicles, 1),
    "relays": Experiment(relays.cases, ("seconds",), {"seconds": "local"}),
    "load": _single(load_test, 1),
    "frames": _single(playback_rate, 3),
}
