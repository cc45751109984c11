"""A real server in a process of its own, for benchmarks and tests."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Self

from ... import PACKAGE

TSWAP_SERVE = (sys.executable, "-m", f"{PACKAGE}.cli", "serve")

_READY = re.compile(r"ready at (http://\S+:(\d+))")
_SECONDS_TO_START = 600  # A first start compiles, perhaps on a busy machine.
_SECONDS_TO_STOP = 30


class Server:
    """It is ready once made, and its data folder is temporary unless one is given."""

    def __init__(
        self,
        *flags: object,
        env: Mapping[str, str] | None = None,
        port: int = 0,
        data_dir: Path | None = None,
        command: Sequence[str] = TSWAP_SERVE,
    ) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="tswap-", ignore_cleanup_errors=True)
        self._output = Path(self._folder.name, "output.log")
        self.data_dir = data_dir or Path(self._folder.name, "data")
        inherited = {name: text for name, text in os.environ.items() if name[:6] != "TSWAP_"}
        ours = {"TSWAP_PORT": str(port), "TSWAP_DATA_DIR": str(self.data_dir)}
        with self._output.open("ab") as output:
            self.process = subprocess.Popen(
                [*command, *map(str, flags)],
                env={**inherited, **ours, **(env or {})},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
        self.pid = self.process.pid
        try:
            ready = self._wait_until_ready()
        except BaseException:
            self.close()
            raise
        self.url, self.port = ready[1], int(ready[2])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def output(self) -> str:
        return self._output.read_text(errors="replace")

    def stop(self) -> int:
        """Send SIGTERM, and return the exit status."""
        self.process.terminate()
        return self.process.wait(_SECONDS_TO_STOP)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def close(self) -> None:
        self.kill()
        self._folder.cleanup()

    def _wait_until_ready(self) -> re.Match[str]:
        deadline = time.monotonic() + _SECONDS_TO_START
        while not (ready := _READY.search(self.output())):
            if self.process.poll() is not None or time.monotonic() > deadline:
                status = self.process.returncode
                raise RuntimeError(f"the server did not start (status {status}):\n{self.output()}")
            time.sleep(0.02)
        return ready
