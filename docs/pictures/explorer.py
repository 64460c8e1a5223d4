"""Remakes explorer.png from the example in trace.md: python docs/pictures/explorer.py

It needs Chromium and Playwright.
"""

import contextlib
import io
import re
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

HERE = Path(__file__).resolve().parent
STEP = 40

manual = (HERE.parent / "trace.md").read_text("utf-8")
code = "".join(re.findall(r"```python\n(.*?)```", manual, re.S))
with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()):
        exec(compile(code, "queens.py", "exec"), {})
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto((Path(folder) / "queens.html").as_uri())
    page.locator("#slider").fill(str(STEP))
    page.locator("#slider").blur()
    page.wait_for_timeout(300)
    page.screenshot(path=HERE / "explorer.png")
