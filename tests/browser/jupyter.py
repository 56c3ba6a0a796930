"""JupyterLab on loopback, with nothing switched on that would contact another host, and a tab that visits it."""

import json
import os
import secrets
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from types import SimpleNamespace

import nbformat

from tests.browser.driver import PATIENCE

_OPTIONS = {
    "ServerApp": {
        "ip": "127.0.0.1",
        "port_retries": 0,
        "open_browser": False,
        "allow_root": True,
        "tornado_settings": {"page_config_data": {"buildCheck": False}},
        "jpserver_extensions": {"jupyter_lsp": False, "jupyter_server_terminals": False},
    },
    "LabApp": {
        "news_url": None,
        "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "extension_manager": "readonly",
        "expose_app_in_browser": True,
    },
}
_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "extensionmanager-extension/plugin": {"enabled": False},
}
_COUNT_CONTEXTS = """
window.contexts = new Set();
const getContext = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
  const context = getContext.call(this, kind, ...rest);
  if (context && kind.startsWith("webgl")) contexts.add(context);
  return context;
};
"""


def private_folders(folder):
    """Variables that keep Jupyter and IPython away from the user's own settings and kernels."""
    names = "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"
    return {name: str(folder / name.lower()) for name in names}


@contextmanager
def serving_lab(folder):
    """Gives the `url`, the `token`, the `process`, and the folder of `notebooks`."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    lab = SimpleNamespace(url=f"http://127.0.0.1:{port}", token=secrets.token_hex(16), notebooks=folder / "notebooks")
    lab.notebooks.mkdir()
    for name, values in _SETTINGS.items():
        path = folder / f"settings/@jupyterlab/{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values), "utf-8")
    (folder / "options.json").write_text(json.dumps(_OPTIONS), "utf-8")
    command = sys.executable, "-m", "jupyterlab", f"--config={folder / 'options.json'}", f"--port={port}"
    env = os.environ | private_folders(folder)
    env |= {"JUPYTER_TOKEN": lab.token, "JUPYTERLAB_SETTINGS_DIR": str(folder / "settings")}
    log = folder / "log.txt"
    with log.open("wb") as out:
        lab.process = process = subprocess.Popen(command, cwd=lab.notebooks, env=env, stdout=out, stderr=out)
    try:
        deadline = time.monotonic() + PATIENCE / 1000
        while "is running at" not in (said := log.read_text("utf-8")):
            assert process.poll() is None, said
            assert time.monotonic() < deadline, said
            time.sleep(0.05)
        yield lab
    finally:
        process.terminate()  # it then stops its kernels
        process.wait()


class NotebookTab:
    """A new notebook of these cells, open in JupyterLab. Requests to any other host are refused and listed."""

    def __init__(self, browser, lab, cells, size=(1280, 900)):
        self.lab, self.path = lab, lab.notebooks / "maps.ipynb"
        self.outside, self.errors = [], []
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)), metadata=kernel)
        nbformat.write(notebook, self.path)
        self.context = browser.new_context(viewport=dict(zip(("width", "height"), size, strict=True)))
        self.context.set_default_timeout(PATIENCE)
        self.context.add_init_script(_COUNT_CONTEXTS)
        self.context.route(lambda address: address.startswith("http") and not address.startswith(lab.url), self._refuse)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.goto(f"{lab.url}/doc/tree/{self.path.name}?token={lab.token}")
        self.await_kernel()

    def _refuse(self, route):
        self.outside.append(route.request.url)
        route.abort()

    def await_kernel(self):
        self.page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
        )

    def command(self, name, **arguments):
        """Run one of JupyterLab's commands, to its end."""
        self.page.evaluate("async (call) => void (await jupyterapp.commands.execute(...call))", [name, arguments])

    def cell(self, number):
        """The output of a cell, scrolled into sight."""
        self.page.evaluate("(cell) => jupyterapp.shell.currentWidget.content.scrollToItem(cell, 'start')", number)
        return self.page.locator(f".jp-Cell[data-windowed-list-index='{number}'] .jp-OutputArea")

    def ready(self, number):
        """A cell's map, once it is painted for the very view that it shows."""
        output = self.cell(number)
        output.locator(".ts-live .ts-map[data-state=ready]").wait_for()
        return output.locator(".ts-map")
