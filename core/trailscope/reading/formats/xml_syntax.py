"""What the XML formats share. A document that declares entities is refused."""

import re
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree.ElementTree import Element, ParseError, iterparse
from xml.parsers import expat

from trailscope.errors import TrailscopeError
from trailscope.reading.input.blobs import Blob

_PROLOG_BYTES = 1 << 20
_DEEPEST = 64


def declared_encoding(head: bytes) -> str | None:
    found = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", head)
    return found[1].decode() if found and not found[1].lower().startswith(b"utf") else None


@contextmanager
def xml_elements(blob: Blob) -> Iterator[tuple[Element, Iterator[Element]]]:
    """The root, and each element once it is complete. `blob` is UTF-8, whatever its declaration says."""
    prolog = re.match(rb"\s*(<\?xml[^>]*\?>)?", blob.read(0, 4096))
    start = prolog.end() if prolog else 0
    try:
        _refuse_declarations(blob, start)
        with blob.open() as stream:
            stream.seek(start)
            events = iterparse(stream, ("start", "end"))
            _, root = next(events)
            yield root, _finished(blob.name, events)
    except (ParseError, expat.ExpatError) as error:
        raise TrailscopeError(f"{blob.name} is not valid XML ({error}). Correct it, or export it again.") from None


def root_tag(blob: Blob) -> str:
    with xml_elements(blob) as (root, _):
        return _tag(root)


def xml_tree(blob: Blob) -> Element:
    """The whole document, its tags without their namespaces."""
    with xml_elements(blob) as (root, elements):
        deque(elements, maxlen=0)
    return root


def text_of(element: Element | None) -> str | None:
    """An element's text without the blanks and line breaks around it; None if it has none."""
    return None if element is None else (element.text or "").strip() or None


def _refuse_declarations(blob: Blob, start: int) -> None:
    """Entities can be declared only before the first element, and the parser never fetches an outside DTD."""
    parser, begun = expat.ParserCreate(), []

    def doctype(name: str, system: str | None, public: str | None, has_declarations: bool) -> None:
        if has_declarations:
            raise TrailscopeError(f"{blob.name} may declare XML entities, which are never read. Remove its DOCTYPE.")

    parser.StartDoctypeDeclHandler = doctype
    parser.StartElementHandler = lambda name, _: begun.append(name)
    for offset in range(start, start + _PROLOG_BYTES, _PROLOG_BYTES // 16):
        parser.Parse(blob.read(offset, _PROLOG_BYTES // 16))
        if begun:
            return
    raise ParseError("no first element")


def _finished(name: str, events: Iterator[tuple[str, Element]]) -> Iterator[Element]:
    """Each element once it is complete, its tag without the namespace."""
    depth = 0
    for event, element in events:
        depth += 1 if event == "start" else -1
        if depth > _DEEPEST:
            raise TrailscopeError(f"{name} nests its elements more than {_DEEPEST} deep. Export it again.")
        if event == "end":
            element.tag = _tag(element)
            yield element


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]
