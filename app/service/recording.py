"""Which of a run's events go into its trace."""

from typing import Any

_INCIDENTS = ("notice", "fault", "contact")


class TraceFilter:
    """It keeps all of a plain run. Of a show, which may loop for days, it keeps what is news."""

    def __init__(self) -> None:
        self._is_show = self._repeating = False
        self._last_kept: object = None

    def keeps(self, event: dict[str, Any]) -> bool:
        kind = event["event"]
        if kind == "start":
            self._is_show = self._repeating = False
        elif kind == "run" and (show := event["run"]["show"]):
            run, before = event["run"], self._last_kept
            self._is_show, self._repeating = True, run["step"] >= show["formations"]
            step = min(run["step"], show["formations"])
            self._last_kept = run["id"], run["state"], step, show["change"]
            return self._last_kept != before
        return not self._is_show or kind in _INCIDENTS or not (kind == "pose" or self._repeating)
