"""A real Mosquitto on a private loopback port: `with Mosquitto(tmp_path) as broker`."""

import getpass
import socket
import subprocess
import time

from robots.mqtt.broker import Broker
from tests.programs import needed


class Mosquitto:
    """`login` is a user and a password. With `tls`, `certificate` is the file to trust."""

    def __init__(self, folder, *, login=None, tls=False):
        self._program = needed("mosquitto", package="mosquitto")
        self._folder = folder / "mosquitto"
        self._folder.mkdir()
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.broker = Broker("127.0.0.1", self.port, tls, login and login[0])
        self.url = str(self.broker)
        self.certificate = self._folder / "certificate.pem"
        settings = [
            f"user {getpass.getuser()}",  # As root it would turn into a user who cannot read here.
            "set_tcp_nodelay true",
            f"listener {self.port} 127.0.0.1",
            self._password(*login) if login else "allow_anonymous true",
            self._tls() if tls else "",
        ]
        (self._folder / "settings").write_text("\n".join(settings) + "\n")

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        log = self._folder / "log"
        with log.open("a") as output:
            command = [self._program, "-c", self._folder / "settings"]
            self.process = subprocess.Popen(command, stdout=output, stderr=output)
        while self.process.poll() is None:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return
            time.sleep(0.01)
        raise RuntimeError(f"Mosquitto did not start: {log.read_text()}")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def _password(self, user, password):
        file = self._folder / "passwords"
        program = needed("mosquitto_passwd", package="mosquitto")
        subprocess.run([program, "-b", "-c", file, user, password], check=True)
        return f"password_file {file}"

    def _tls(self):
        key = self._folder / "key.pem"
        program = needed("openssl", package="openssl")
        command = [program, "req", "-x509", "-nodes", "-subj", "/CN=test"]
        command += ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-keyout", key]
        command += ["-addext", "subjectAltName=IP:127.0.0.1", "-out", self.certificate]
        subprocess.run(command, check=True, capture_output=True)
        return f"certfile {self.certificate}\nkeyfile {key}"
