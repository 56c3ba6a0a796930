"""What the JSON formats share. Python's own parser reads them, so nothing in them is followed."""

import json
import re
from typing import Any

from trailscope.errors import TrailscopeError

_START = re.compile(r"""[\s\x1e]*(\{\s*["'}]|\[\s*[\[{\]])""")
_FENCE = re.compile(r"^[ \t]*(?:```|~~~).*$", re.MULTILINE)
_ASSIGNMENT = re.compile(r"\s*(?:var|let|const)\s+[\w$]+\s*=")
_TEXT_OR_COMMENT = re.compile(r'("(?:[^"\\]|\\.)*+"?)|(?://|#)[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)


def is_json(first_text: str) -> bool:
    """Whether a text that starts so is JSON, bare or in any of the wrappings that `parse_json` takes off."""
    return bool(_START.match(first_text) or _START.match(_unwrapped(first_text)))


def parse_json(name: str, text: str, notes: list[str]) -> Any:
    """The document, or the list of them where one follows another."""
    try:
        try:
            return _documents(text)
        except json.JSONDecodeError:
            bare = _unwrapped(text)
            if bare == text:
                raise
            document = _documents(bare)
    except (ValueError, RecursionError) as error:
        raise TrailscopeError(
            f"{name} is not valid JSON ({str(error)[:100]}). Correct it, or export it again."
        ) from None
    notes.append(f"Comments or other text around the JSON of {name} were passed over.")
    return document


def _documents(text: str) -> Any:
    decoder = json.JSONDecoder(strict=False)
    gap = re.compile(r"[\s\x1e]*")
    found: list[Any] = []
    at = len(text) - len(text.lstrip(" \t\r\n\x1e"))
    while at < len(text) or not found:
        document, at = decoder.raw_decode(text, at)
        found.append(document)
        at = gap.match(text, at).end()  # type: ignore[union-attr]
    if len(found) == 1:
        return found[0]
    return [item for document in found for item in (objects_in(document) or [document])]


def _unwrapped(text: str) -> str:
    """What stands in Markdown fences if there are any, without comments or a JavaScript assignment. Lines keep their
    numbers."""
    pieces = _FENCE.split(text)
    if len(pieces) > 1 and pieces[0].count('"') % 2 == 0:  # else the fence is in a quoted cell
        text = "".join(piece if at % 2 else "\n" * piece.count("\n") for at, piece in enumerate(pieces))
    text = _TEXT_OR_COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)
    assignment = _ASSIGNMENT.match(text)
    return text[assignment.end() :].rstrip().removesuffix(";") if assignment else text


def objects_in(value: Any) -> list[dict[str, Any]]:
    """The items of a list that holds objects. Any other item becomes an empty one, so that it is still counted."""
    if not isinstance(value, list) or not any(isinstance(item, dict) for item in value):
        return []
    return [item if isinstance(item, dict) else {} for item in value]


def object_at(record: Any, key: str) -> dict[str, Any]:
    found = record.get(key) if isinstance(record, dict) else None
    return found if isinstance(found, dict) else {}


def list_at(record: Any, key: str) -> list[Any]:
    found = record.get(key) if isinstance(record, dict) else None
    return found if isinstance(found, list) else []


def flattened(record: dict[str, Any]) -> dict[str, Any]:
    """Objects within a record, such as `position` or `attributes`, give their members as columns."""
    flat = {key: value for key, value in record.items() if not isinstance(value, dict) or "coordinates" in value}
    for outer, value in record.items():
        if outer not in flat:
            flat |= {f"{outer}.{key}" if key in flat else key: item for key, item in value.items()}
    return flat


def are_web_links(items: list[Any]) -> bool:
    """Web services list their own addresses under `links`."""
    return any("href" in item for item in objects_in(items[:1]))


def lists_in(document: dict[str, Any]) -> dict[str, list[dict[str, Any]]]:
    """The members that are lists of objects."""
    found = {key: objects_in(value) for key, value in document.items()}
    return {key: items for key, items in found.items() if items and not are_web_links(items)}


def records_in(document: Any) -> list[dict[str, Any]]:
    """A list of objects, the only such list in an object, or else that object."""
    if not isinstance(document, dict):
        return objects_in(document)
    lists = list(lists_in(document).values()) if document.get("type") is None else []
    return lists[0] if len(lists) == 1 else [document]
