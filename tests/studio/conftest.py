import pytest
from playwright.sync_api import expect

from benchmarks.browser import chromium, find_chromium

PATIENCE_MS = 300_000  # only to end a test that hangs. A slow computer trains for minutes


@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        pytest.skip("Chromium is not installed")
    expect.set_options(timeout=PATIENCE_MS)
    with chromium() as browser:
        yield browser


@pytest.fixture
def tabs(browser, tmp_path, monkeypatch):
    """Makes the browser's tabs. No script may fail in them, and nothing be asked of another host."""
    monkeypatch.delenv("LOKY_MAX_CPU_COUNT")  # training's workers have to end with the studio
    errors, requests = [], []
    with browser.new_context() as context:
        context.set_default_timeout(PATIENCE_MS)
        context.on("weberror", lambda error: errors.append(error.error))
        context.on("request", lambda request: requests.append(request.url))
        yield context
        for number, page in enumerate(context.pages):
            page.screenshot(path=tmp_path / f"last-{number}.png")
    assert errors == []
    assert requests and all(url.startswith(("http://127.0.0.1:", "data:")) for url in requests)
