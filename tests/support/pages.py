"""The planner's page, served by the real command and opened in Chromium."""

import http.client
import json
import shutil
import subprocess
import time
from contextlib import contextmanager
from urllib.parse import urlencode, urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright
from studies import COMMAND

CHROMIUM = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)
expect.set_options(timeout=120_000)


class Server:
    def __init__(self, process):
        self.process = process
        process.stdout.readline()
        self.address = process.stdout.readline().strip()
        self.url = urlsplit(self.address)

    def request(self, method, path, body=None, headers=None):
        """Its status, body and headers."""
        connection = http.client.HTTPConnection(self.url.netloc, timeout=120)
        connection.request(method, path, body, headers or {})
        response = connection.getresponse()
        found = response.status, response.read(), response.headers
        connection.close()
        return found

    def ask(self, action, body=None, status=200, **query):
        method = "GET" if body is None else "PUT" if isinstance(body, bytes) else "POST"
        path = (
            f"{self.url.path}api/{action}?{urlencode({'study': 'study.yaml', 'plan': 0} | query)}"
        )
        found, answer, headers = self.request(
            method, path, json.dumps(body) if method == "POST" else body
        )
        assert found == status, answer
        return json.loads(answer) if "json" in headers["content-type"] else answer

    def plan(self):
        self.ask("run", {})
        while self.ask("watch")["run"]["running"]:
            time.sleep(0.2)
        return self.ask("state")


@contextmanager
def served(folder, command=COMMAND):
    with subprocess.Popen(
        [*command, "open", str(folder), "--no-browser"], stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            yield Server(process)
        finally:
            process.terminate()


@contextmanager
def chromium():
    if not CHROMIUM:
        pytest.skip("needs chromium on PATH; .ci/run installs it")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)


@contextmanager
def visited(server):
    """At the size of a laptop. No script may fail, and nothing may be fetched from elsewhere."""
    with chromium() as browser:
        context = browser.new_context(
            viewport={"width": 1366, "height": 768},
            permissions=["clipboard-read", "clipboard-write"],
        )
        page, trouble = context.new_page(), []
        page.on("pageerror", trouble.append)
        page.on("dialog", trouble.append)
        page.on(
            "request",
            lambda request: (
                request.url.startswith((server.address, "data:", "blob:"))
                or trouble.append(request.url)
            ),
        )
        page.goto(server.address)
        yield idle(page)
        assert not trouble


def idle(page):
    page.wait_for_timeout(50)
    page.wait_for_selector("body[data-busy=false]", timeout=120_000)
    return page


def press(page, name):
    """Reach a button or a link with the Tab key alone, and press it."""
    for _ in range(200):
        if name in focused_text(page):
            page.keyboard.press("Enter")
            return idle(page)
        page.keyboard.press("Tab")
    raise AssertionError(f"The keyboard cannot reach {name}.")


def focused_text(page):
    return page.evaluate(
        "document.activeElement.matches('a, button') ? document.activeElement.textContent : ''"
    )


def give(page, table, name, text):
    """Drop a file on a table's place."""
    carried = page.evaluate_handle(
        "([name, bytes]) => { const transfer = new DataTransfer(); "
        "transfer.items.add(new File([new Uint8Array(bytes)], name)); return transfer; }",
        [name, list(text if isinstance(text, bytes) else text.encode())],
    )
    page.dispatch_event(f"#{table}", "drop", {"dataTransfer": carried})
    return idle(page)


def downloaded(page, name):
    with page.expect_download() as download:
        page.get_by_role("link", name=name).first.click()
    return download.value.path().read_bytes()


@contextmanager
def opened(report):
    with chromium() as browser:
        page, trouble = browser.new_context(offline=True).new_page(), []
        page.on("pageerror", trouble.append)
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.on(
            "request",
            lambda request: (
                request.url.startswith(("file:", "blob:", "data:")) or trouble.append(request.url)
            ),
        )
        page.add_init_script("addEventListener('load', () => drawn = document.body.dataset.ready)")
        page.goto(report.as_uri())
        yield settled(page)
        assert not trouble


def settled(page):
    page.wait_for_selector("body[data-ready=true]")
    return page


def make_plan(page):
    press(page, "Make the plan")
    expect(page.frame_locator("iframe").locator("h1")).to_contain_text("covered")
    return idle(page)


def answer(page, answers):
    """Each menu starts with nothing selected."""
    for label, value in answers.items():
        menu = page.locator("#question").get_by_label(label)
        assert menu.input_value() == ""
        menu.select_option(value)
    return press(page, "Answer")


def to_grid(page):
    for _ in range(20):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.tagName") == "TD":
            return
    raise AssertionError("The keyboard cannot reach the grid.")


def keys(page, *names):
    for name in names:
        page.keyboard.press(name)
    return idle(page)
