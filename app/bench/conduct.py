"""One experiment from start to finish: resume, run, show progress, and write the results."""

from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from .experiments import EXPERIMENTS
from .journal import Journal
from .runner import Results
from .statistics import summarise, with_ratios
from .study import Case, Outcome
from .tables import as_csv, as_markdown

Runner = Callable[[Sequence[Case]], Results]

_console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def conduct(name: str, cases: Sequence[Case], run: Runner, folder: Path, fresh: bool) -> bool:
    """Write NAME.csv, NAME.md and NAME.png, print the table, and tell whether all was sound."""
    experiment, journal = EXPERIMENTS[name], Journal(folder / f"{name}.jsonl")
    known = {id(case): one for case in cases if not fresh and (one := journal.find(case))}
    if known:
        _console.print(f"{name}: {len(known)} of {len(cases)} cases are done already (see --fresh)")
    with Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=_console) as bar:
        task = bar.add_task(name, total=len(cases), completed=len(known))
        with closing(run([case for case in cases if id(case) not in known])) as results:
            for case, outcome in results:
                journal.add(case, outcome)
                known[id(case)] = outcome
                bar.advance(task)
                _tell(name, outcome, len(known), len(cases))
    outcomes = with_ratios([known[id(case)] for case in cases], experiment.relative)
    summaries = summarise(outcomes)
    table = as_markdown(summaries)
    (folder / f"{name}.csv").write_text(as_csv(outcomes), encoding="utf-8", newline="")
    (folder / f"{name}.md").write_text(table, encoding="utf-8")
    print(f"## {name}\n\n{table}", flush=True)
    if experiment.plotted:
        try:
            from .plots import plot
        except ImportError:
            _console.print("No plot: matplotlib is not installed; pip install '.[plot]'")
        else:
            plot(summaries, experiment.plotted, folder / f"{name}.png")
    return all(outcome.status in ("ok", "timeout") for outcome in outcomes)


def _tell(name: str, outcome: Outcome, done: int, total: int) -> None:
    if outcome.status != "ok":
        where = ", ".join(map(str, [*outcome.setting.values(), outcome.method]))
        _console.print(f"{name}: {outcome.status} ({where}, seed {outcome.seed}): {outcome.note}")
    if not _console.is_terminal and done % max(1, total // 10) == 0:  # A log shows no bar.
        _console.print(f"{name}: {done} of {total}")
