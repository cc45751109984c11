"""A real Mosquitto, or else a skipped test: `with Mosquitto(tmp_path) as server`."""

import subprocess
from dataclasses import replace

from app.bench import mosquitto
from tests.programs import needed


class Mosquitto(mosquitto.Mosquitto):
    """`login` is a user and a password. With `tls`, `certificate` is the file to trust."""

    def __init__(self, folder, *, login=None, tls=False):
        needed("mosquitto", package="mosquitto")
        self.certificate = folder / "certificate.pem"
        settings = [_password(folder, *login) if login else "allow_anonymous true"]
        super().__init__(folder, settings + (_tls(self.certificate) if tls else []))
        self.broker = replace(self.broker, tls=tls, user=login and login[0])


def _password(folder, user, password):
    program = needed("mosquitto_passwd", package="mosquitto")
    subprocess.run([program, "-b", "-c", folder / "passwords", user, password], check=True)
    return f"password_file {folder / 'passwords'}"


def _tls(certificate):
    key = certificate.with_name("key.pem")
    command = [needed("openssl", package="openssl"), "req", "-x509", "-nodes", "-subj", "/CN=test"]
    command += ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-keyout", key]
    command += ["-addext", "subjectAltName=IP:127.0.0.1", "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    return [f"certfile {certificate}", f"keyfile {key}"]
