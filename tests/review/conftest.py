import shutil

import pytest

# Notes each sound that starts to play: its length, and its frequency from the rate of zero crossings.
LISTEN = """
window.heard = [];
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function () {
  const samples = this.buffer.getChannelData(0);
  const crossings = samples.filter((value, i) => i && value > 0 !== samples[i - 1] > 0).length;
  heard.push([this.buffer.duration, crossings / 2 / this.buffer.duration]);
  start.call(this);
};
"""


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (executable := next(found, None)):
        pytest.skip("needs chromium or google-chrome on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=executable)


@pytest.fixture
def open_page(browser):
    """Opens a folder's review page. It must raise no error, and ask for nothing outside that folder."""
    opened, errors = [], []

    def open_page(folder, width=1400, height=850):
        page = browser.new_page(offline=True, viewport={"width": width, "height": height})
        opened.append((page, folder))
        page.set_default_timeout(120_000)
        page.requested = []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: page.requested.append(request.url))
        page.add_init_script(LISTEN)
        page.goto((folder / "review.html").as_uri())
        page.wait_for_selector("#picture[aria-busy=false]")
        return page

    yield open_page
    for page, folder in opened:
        page.close()
        assert all(url.startswith(folder.as_uri()) for url in page.requested)
    assert not errors
