import json
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """Load what an R package or a paper gives, by the name of its file in reference/."""
    folder = Path(__file__).with_name("reference")
    return cache(lambda name: json.loads((folder / f"{name}.json").read_text(encoding="utf-8")))


def pytest_collection_modifyitems(items):
    """Run the browser tests last, as Playwright leaves an event loop running on this thread."""
    items.sort(key=lambda item: item.path.parent.name == "browser")
