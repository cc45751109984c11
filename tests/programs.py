"""Programs that tests run. Without one a test is skipped, but under CI it fails."""

import os
import shutil
from typing import NoReturn

import pytest

_SERVERS = ("/usr/local/sbin", "/usr/sbin")  # Debian leaves these off a user's PATH.


def needed(program: str, *, package: str) -> str:
    """Return the path of `program`, which the Debian package `package` installs."""
    folders = os.pathsep.join([*os.get_exec_path(), *_SERVERS])
    return shutil.which(program, path=folders) or missing(
        f"{program} is not installed; on Debian, run: sudo apt install {package}"
    )


def missing(reason: str) -> NoReturn:
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)
