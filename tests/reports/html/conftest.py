import pytest

from tests.tools import need


@pytest.fixture(scope="module")
def browser():
    pytest.importorskip("playwright")
    from benchmarks.report import open_chromium

    with open_chromium(need("chromium")) as browser:
        yield browser


@pytest.fixture
def page(browser):
    """A test fails if its page logs anything, throws, opens an alert, or asks for more than files."""
    faults = []
    with browser.new_page(viewport={"width": 1400, "height": 800}) as page:
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
        yield page
    assert faults == []
