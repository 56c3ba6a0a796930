"""A visitor without a browser. It sends what Streamlit's page sends, takes every answer, and draws nothing."""

import urllib.request
from http.cookies import SimpleCookie

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect

_OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class LightVisitor:
    def __init__(self, url, page):
        self.url, self.page = url, page
        self.socket = connect(f"ws{url.removeprefix('http')}/_stcore/stream", max_size=None, proxy=None)
        self.session, self.script, self.widgets, self.states = "", "", {}, {}
        self.run()

    def run(self):
        """Ask for a run, and wait for its end. It must bring a picture."""
        request = BackMsg()
        request.rerun_script.page_name, request.rerun_script.page_script_hash = self.page, self.script
        request.rerun_script.context_info.url = f"{self.url}/{self.page}"
        request.rerun_script.widget_states.widgets.extend(self.states.values())
        self.socket.send(request.SerializeToString())
        pictures = 0
        for message in self._messages():
            self.session = message.new_session.initialize.session_id or self.session
            self.script = message.navigation.page_script_hash or self.script
            element = message.delta.new_element
            assert not element.HasField("exception"), element.exception.message
            pictures += bool(element.bidi_component.bytes)
            if (kind := element.WhichOneof("type")) and (name := getattr(getattr(element, kind), "id", "")):
                self.widgets[name.split("-", 2)[-1]] = getattr(element, kind)
            if message.HasField("script_finished") and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                break
        assert pictures

    def slide(self, setting, share):
        """Move a slider to a share of its range."""
        slider = self.widgets[f"{self.page}:{setting}"]
        state = self._state(slider)
        if slider.options:
            state.string_array_value.data.append(slider.options[round(share * (len(slider.options) - 1))])
        else:
            steps = round(share * (slider.max - slider.min) / slider.step)
            state.double_array_value.data.append(slider.min + steps * slider.step)
        self.run()

    def choose(self, setting, share):
        """Choose the option at a share of a list."""
        box = self.widgets[f"{self.page}:{setting}"]
        self._state(box).string_value = box.options[round(share * (len(box.options) - 1))]
        self.run()

    def upload(self, name, content):
        request = BackMsg()
        request.file_urls_request.request_id, request.file_urls_request.session_id = name, self.session
        request.file_urls_request.file_names.append(name)
        self.socket.send(request.SerializeToString())
        answer = next(message for message in self._messages() if message.HasField("file_urls_response"))
        (urls,) = answer.file_urls_response.file_urls
        self._put(urls.upload_url, name, content)
        box = next(widget for key, widget in self.widgets.items() if key.startswith("upload-files"))
        files = self._state(box).file_uploader_state_value.uploaded_file_info
        files.add(name=name, size=len(content), file_id=urls.file_id, file_urls=urls)
        self.run()
        del self.states[box.id]

    def close(self):
        self.socket.close()

    def _messages(self):
        while True:
            yield ForwardMsg.FromString(self.socket.recv(timeout=300))

    def _state(self, widget):
        self.states[widget.id] = WidgetState(id=widget.id)
        return self.states[widget.id]

    def _put(self, path, name, content):
        """With the token that the server hands to every page."""
        with _OPENER.open(f"{self.url}/_stcore/health") as answer:
            token = SimpleCookie(answer.headers["Set-Cookie"])["_streamlit_xsrf"].value
        head = f'--part\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'
        headers = {
            "Content-Type": "multipart/form-data; boundary=part",
            "Cookie": f"_streamlit_xsrf={token}",
            "X-Xsrftoken": token,
        }
        body = head.encode() + content + b"\r\n--part--\r\n"
        _OPENER.open(urllib.request.Request(self.url + path, body, headers, method="PUT")).close()
