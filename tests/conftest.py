import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from onparity.live.embedded import EmbeddedServer

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# The tests start hundreds of processes, and each would compile the source anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


@pytest.fixture(scope="session", autouse=True)
def the_build_that_was_meant():
    if os.environ.get("ONPARITY_BUILD") == "compiled":
        from tests.builds import faults_of_the_compiled_install

        if faults := list(faults_of_the_compiled_install()):
            pytest.fail("\n".join(["this is not the compiled build:", *faults]), pytrace=False)


@pytest.fixture
def server():
    with EmbeddedServer() as running:
        yield running


@pytest.fixture
def market_data():
    """A folder of published market data, which is not ours to ship."""
    folder = os.environ.get("ONPARITY_MARKET_DATA")
    if not folder:
        pytest.skip("ONPARITY_MARKET_DATA is not set")
    return Path(folder)
