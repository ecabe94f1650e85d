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
