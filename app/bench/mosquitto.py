"""A real broker on a private loopback port, for benchmarks and tests."""

import getpass
import os
import shutil
import socket
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Self

from robots.mqtt.broker import Broker
from robots.mqtt.bus import BrokerError


class Mosquitto:
    """It runs inside `with`, where it may be killed and started again. Its files go in `folder`."""

    def __init__(self, folder: Path, settings: Sequence[str] = ("allow_anonymous true",)) -> None:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.broker = Broker("127.0.0.1", probe.getsockname()[1])
        self._settings, self._log = folder / "mosquitto.conf", folder / "mosquitto.log"
        lines = [
            f"user {getpass.getuser()}",  # As root it would turn into a user who cannot read here.
            "set_tcp_nodelay true",
            f"listener {self.broker.port} {self.broker.host}",
            *settings,
        ]
        self._settings.write_text("\n".join(lines) + "\n")

    @property
    def url(self) -> str:
        return str(self.broker)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def start(self) -> None:
        folders = os.pathsep.join([*os.get_exec_path(), "/usr/local/sbin", "/usr/sbin"])
        if (program := shutil.which("mosquitto", path=folders)) is None:
            raise BrokerError("Mosquitto is not installed; run `sudo apt install mosquitto`")
        with self._log.open("a") as log:
            self.process = subprocess.Popen([program, "-c", self._settings], stdout=log, stderr=log)
        while self.process.poll() is None:
            with socket.socket() as probe:
                if probe.connect_ex((self.broker.host, self.broker.port)) == 0:
                    return
            time.sleep(0.01)
        raise BrokerError(f"Mosquitto did not start: {self._log.read_text()}")

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
