"""What the dashboard needs of Streamlit's runtime, which has no documented interface."""

import threading
from collections.abc import Iterable

from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.runtime.scriptrunner import add_script_run_ctx, get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile


def in_this_session(thread: threading.Thread) -> threading.Thread:
    """The thread, allowed to draw on the page that is running."""
    return add_script_run_ctx(thread)


def present(files: Iterable[object]) -> list[UploadedFile]:
    """An upload box that has been emptied can report once more, with stand-ins for its files."""
    return [file for file in files if isinstance(file, UploadedFile)]


def release(files: Iterable[UploadedFile]) -> None:
    """Streamlit would hold their bytes until the session ends."""
    if context := get_script_run_ctx():
        for file in files:
            context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)  # type: ignore[attr-defined]


def skip_search_for_components() -> None:
    """Streamlit would read every installed package's metadata at start. Our components are declared in code."""
    BidiComponentManager.discover_and_register_components = lambda *_, **__: None  # type: ignore[method-assign]


def serve(script: str, flags: list[str]) -> None:
    """`streamlit run`, in this process."""
    from streamlit.web.cli import main

    main(["run", script, *flags], prog_name="trailscope")
