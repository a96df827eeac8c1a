import os

import pytest

from tests.deployment.servers import missing_servers


@pytest.fixture
def servers():
    if missing := " and ".join(missing_servers()):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"install {missing}")
