import pytest

from tests.browser.kit import chromium, stage


@pytest.fixture(scope="session")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="session")
def voila(browser):
    with stage(browser) as started:
        yield started


@pytest.fixture(scope="module")
def lab(browser):
    with stage(browser, lab=True) as started:
        yield started
