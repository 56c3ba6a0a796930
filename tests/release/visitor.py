"""The dashboard as a visitor meets it: an address, upload boxes, notices and downloads."""

import json
from unittest.mock import patch

import streamlit as st
from streamlit.testing.v1 import AppTest

from trailscope.dashboard.server import SHELL


class Visitor:
    def __init__(self, address, folder, link=None):
        self.app = AppTest.from_file(str(SHELL), default_timeout=300)
        self.app.query_params.update(link or {})
        if address:
            # Before its first run, AppTest asks for the address that a file's name spells, as a browser would.
            (folder / f"{address}.py").touch()
            self.app.switch_page(str(folder / f"{address}.py"))
        self._run()

    def _run(self):
        self._downloads = {}
        button = st.download_button

        def offered(label, data, file_name=None, *more, **keywords):
            self._downloads[file_name] = data
            return button(label, data, file_name, *more, **keywords)

        with patch.object(st, "download_button", offered):
            self.app.run()
        assert not self.app.exception, self.app.exception[0].message

    def upload(self, words, *paths):
        """Drop files on the first box that has `words` in its label."""
        box = next(box for box in self.app.file_uploader if words.lower() in box.label.lower())
        files = [(path.name, path.read_bytes(), "application/octet-stream") for path in paths]
        box.set_value(files if box.proto.multiple_files else files[0])
        self._run()

    def download(self, ending):
        data = next(data for name, data in self._downloads.items() if name.endswith(ending))
        return data() if callable(data) else data

    @property
    def recipe(self):
        return json.loads(self.download("recipe.json"))

    @property
    def link(self):
        return {key: value if isinstance(value, str) else value[0] for key, value in self.app.query_params.items()}

    @property
    def notices(self):
        return [box.value.replace("\\", "").replace("\u2060", "") for box in [*self.app.error, *self.app.warning]]
