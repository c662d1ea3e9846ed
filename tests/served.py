"""A workbench in a process of its own, and Chromium on its page. The benchmark uses them too."""

import contextlib
import os
import re
import shutil
import signal
import tempfile

from playwright.sync_api import expect, sync_playwright
from support import start

CHROMIUM = shutil.which("chromium")
# In ms. The first study may have to compile the kernels.
PATIENCE = int(os.environ.get("HRASIM_PATIENCE", "120000"))

# Unsaved drafts go here, and not among the user's own.
STATE = tempfile.TemporaryDirectory()

expect.set_options(timeout=PATIENCE)


@contextlib.contextmanager
def server(folder, *arguments, **environment):
    """Gives its address, and stops it as Ctrl-C does."""
    # NiceGUI acts differently if it sees that pytest is running.
    launch = "import os, hrasim.cli; os.environ.pop('PYTEST_CURRENT_TEST', 0); hrasim.cli.main()"
    environment = {"XDG_STATE_HOME": STATE.name} | environment
    process = start("-c", launch, "serve", *arguments, "--no-browser", cwd=folder, **environment)
    try:
        found = re.search(r"http://\S+", process.stdout.readline())
        assert found, process.communicate()[1]
        yield found[0]
    finally:
        process.send_signal(signal.SIGINT)
        try:
            complaints = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert "Traceback" not in complaints, complaints


@contextlib.contextmanager
def browser():
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=CHROMIUM)
        context = chromium.new_context(viewport={"width": 1440, "height": 900})
        context.set_default_timeout(PATIENCE)
        yield context


class Analyst:
    """Uses the page by its labels, and waits for the server to answer each thing that is done."""

    def __init__(self, context, address):
        self.page = context.new_page()
        self.errors, self.requests = [], []
        self.page.on("pageerror", lambda error: self.errors.append(error))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto(address)
        self.page.wait_for_function("window.did_handshake")

    def text(self, name):
        return self.page.locator(f"#{name}")

    @contextlib.contextmanager
    def editing(self):
        before = self.text("status").get_attribute("data-revision")
        yield
        expect(self.text("status")).not_to_have_attribute("data-revision", before)

    def scope(self, group=None):
        """Return the page, or the innermost of some nested groups, such as "Collision/Outcomes"."""
        scope = self.page
        for name in group.split("/") if group else []:
            scope = scope.get_by_role("group", name=name, exact=True)
        return scope

    def press(self, name, group=None):
        self.scope(group).get_by_role("button", name=name, exact=True).click()

    def change(self, name, group=None):
        with self.editing():
            self.press(name, group)

    def tab(self, name, shows=None):
        self.page.get_by_role("tab", name=name).click()
        expect(self.page.locator(".body")).to_have_attribute("data-tab", name)
        if shows:
            expect(self.page.locator(".body").get_by_text(shows).first).to_be_visible()

    def unfold(self, title, group=None):
        self.scope(group).get_by_role("button", name=re.compile(f'^Expand "{title}')).first.click()

    def row(self, text):
        """Choose a task or an option in its table."""
        row = self.page.locator(".overview tbody tr", has_text=text).first
        row.click()
        expect(row).to_have_attribute("aria-selected", "true")

    def field(self, label, group=None):
        return self.scope(group).locator(f'input[aria-label="{label}"]').first

    def fill(self, label, text, group=None):
        with self.editing():
            self.field(label, group).fill(text)

    def retype(self, label, text, group=None):
        """Backspace over what a field holds, and type another text key by key."""
        field = self.field(label, group)
        field.click()
        field.press("End")
        for _ in field.input_value():
            field.press("Backspace", delay=20)
        field.press_sequentially(text, delay=20)

    def enter(self, label, text, group=None):
        """Type a text that counts only on Enter: an id, or the start of a choice."""
        self.retype(label, text, group)
        with self.editing():
            self.page.keyboard.press("Enter")

    def name_it(self, opener, name, closer, group=None):
        """Press a button that asks for a name, and give one."""
        self.press(opener, group)
        self.page.get_by_role("dialog").locator("input").fill(name)
        self.change(closer)
        expect(self.page.get_by_role("dialog")).to_have_count(0)

    def pick(self, label, option, group=None):
        self.scope(group).get_by_role("combobox", name=label, exact=True).first.click()
        self.page.get_by_role("option", name=re.compile(f"^{option}", re.IGNORECASE)).first.click()

    def choose(self, label, option, group=None):
        with self.editing():
            self.pick(label, option, group)
        self.page.keyboard.press("Escape")
        expect(self.page.get_by_role("listbox")).to_have_count(0)

    def type_yaml(self, text):
        self.page.get_by_role("tab", name="YAML").click()
        self.page.locator(".cm-content").click()
        self.page.keyboard.press("Control+a")
        with self.editing():
            self.page.keyboard.insert_text(text)

    def answer(self):
        """The mean and the band's ends as they are written, once they are final."""
        expect(self.text("status")).to_contain_text(re.compile("Up to date|problems|No answer"))
        assert "Up to date" in self.text("status").inner_text(), self.text("problems").inner_text()
        return [
            self.text("mean").inner_text(),
            *self.text("band").inner_text().split(": ")[1].split(" to "),
        ]

    def save(self, name=None):
        if name:
            self.press("Save as")
            self.field("File name").fill(name)
        self.press("Save it" if name else "Save")
        expect(self.text("file")).not_to_contain_text("not saved")
        if name:
            expect(self.text("file")).to_have_text(name)
