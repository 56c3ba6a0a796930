"""Users' text in Streamlit, whose labels, messages and captions are all Markdown."""

import re

_MARKUP = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, emoji codes, arrows and dashes after escapes are resolved. A word joiner keeps those apart.
_LATE = re.compile(r"(?<=:)(?=[/\w+-]\S*[:/.])|(?<=www)(?=\.)|(?<=@)(?=\w+\.)|(?<=[<>~-])(?=[-=>])", re.IGNORECASE)


def escaped(text: object) -> str:
    """Markdown that shows `text` as typed."""
    return _MARKUP.sub(r"\\\g<0>", _LATE.sub("\u2060", " ".join(str(text).splitlines())))
