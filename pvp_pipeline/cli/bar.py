"""The progress bar: a spinner until the work says how far it has got, then the time left too."""

import logging
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, ProgressColumn, SpinnerColumn, Task
from rich.text import Text


class _TimeLeft(ProgressColumn):
    """rich's own stands still between updates, and ours can be minutes apart."""

    def render(self, task: Task) -> Text:
        if (end := task.fields.get("end")) is None:
            return Text("working")
        left = round(end - task.get_time())
        return Text(f"about {timedelta(seconds=left)} left" if left > 0 else "working")


class Bar(logging.Handler):
    """Follows the log lines that carry an `extra` from `pvp_pipeline.progress`."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        columns = SpinnerColumn(), BarColumn(), _TimeLeft()
        self.display = Progress(*columns, console=console, transient=True, redirect_stdout=False)
        self._task = self.display.add_task("", total=None)
        self._done, self._total = 0, 0
        self._first = 0.0, 0.0

    def emit(self, record: logging.LogRecord) -> None:
        now = self.display.get_time()
        if items := getattr(record, "items", None):
            if items[1] != self._total or items[0] < self._done:
                self._first = now, items[0]
            self._done, self._total = items
        elif not (self._total and hasattr(record, "share")):
            return
        done, (began, before) = self._done + getattr(record, "share", 0), self._first
        end = None
        if before < done < self._total:
            end = now + (now - began) * (self._total - done) / (done - before)
        # A finished task would lose its spinner, though other work may follow.
        completed = min(done, self._total - 0.01)
        self.display.update(self._task, total=self._total, completed=completed, end=end)
