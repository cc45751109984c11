"""Settings for the whole suite."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parent.parent

# Kernels check their bounds under test. Numba's cache cannot tell such builds from fast ones.
os.environ["NUMBA_BOUNDSCHECK"] = "1"
os.environ["NUMBA_CACHE_DIR"] = str(ROOT / ".numba_cache")

# `python -m app.cli` then runs this checkout's `tswap` from any folder.
os.environ["PYTHONPATH"] = str(ROOT)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def movingai():
    """The folder of public benchmark cases. They are other people's data, so it may be absent."""
    folder = Path(os.environ.get("MOVINGAI_DIR", ROOT.parent / "shared" / "movingai"))
    if not (folder / "expected.csv").exists():
        pytest.skip("no MovingAI cases here; set MOVINGAI_DIR to a folder of them")
    return folder
