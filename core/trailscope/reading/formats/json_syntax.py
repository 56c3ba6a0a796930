"""What the JSON formats share. Python's own parser reads them, so nothing in them is followed."""

import json
import re
from typing import Any

from trailscope.errors import TrailscopeError


def parse_json(name: str, text: str) -> Any:
    try:
        try:
            return json.loads(text, strict=False)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" and not text.startswith("\x1e"):
                raise
            return [json.loads(line) for line in re.split("[\n\x1e]", text) if line.strip()]
    except (ValueError, RecursionError) as error:
        raise TrailscopeError(
            f"{name} is not valid JSON ({str(error)[:100]}). Correct it, or export it again."
        ) from None


def objects_in(value: Any) -> list[dict[str, Any]]:
    return (
        [item if isinstance(item, dict) else {} for item in value]
        if isinstance(value, list) and any(isinstance(item, dict) for item in value)
        else []
    )


def flattened(record: dict[str, Any]) -> dict[str, Any]:
    """Objects within a record, such as `position` or `attributes`, give their members as columns."""
    flat = {key: value for key, value in record.items() if not isinstance(value, dict) or "coordinates" in value}
    for outer, value in record.items():
        if outer not in flat:
            flat |= {f"{outer}.{key}" if key in flat else key: item for key, item in value.items()}
    return flat


def records_in(document: Any) -> list[dict[str, Any]]:
    """A list of objects, the only such list in an object, or else that object."""
    if not isinstance(document, dict):
        return objects_in(document)
    lists = [value for value in document.values() if objects_in(value)]
    return objects_in(lists[0]) if len(lists) == 1 and document.get("type") is None else [document]
