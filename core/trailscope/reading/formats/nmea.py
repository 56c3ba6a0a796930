"""AIS messages from the lines of an NMEA 0183 log: their parts put together, each with the time of its arrival."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

SENTENCE = re.compile(r"[!$][A-Z]{2}VD[MO],([1-9]),([1-9]),(\d{0,2},\w?),([0-W`-w]*),[0-5]\*[0-9A-Fa-f]{2}")
"""The number of parts, this one's place, their sequence and channel, and the payload."""

NOT_AIS = "not an AIS sentence"
DAMAGED = "damaged AIS sentence"
INCOMPLETE = "a part of the AIS message is missing"

_SENTENCE_END = re.compile(r"(?<=,[0-5]\*[0-9A-Fa-f]{2})")
_TAG_BLOCK = re.compile(r"\\([^\\]*\*[0-9A-Fa-f]{1,2})\\")
_TAG_TIME = re.compile(r"(?:^|,)c:(\d+(?:\.\d+)?)")
_TAG_GROUP = re.compile(r"(?:^|,)(?:g:\d+-\d+-|\d+G\d+:)(\d+)")
_EPOCH = re.compile(r"(?<![\w.])(?:[12]\d{9}(?:\.\d+)?|1\d{12})(?![\w.])")
_SPELLED = re.compile(
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|(?<!\d)20\d{6})[T _,;-]?"
    r"\d\d?[:.-]?\d\d[:.-]?\d\d(?:\.\d+)?(?: ?[AP]M)?(?:Z| ?UTC|[-+]\d\d:?\d\d)?"
)
_CLOCKS = (
    re.compile(r"\$PGHP,1,(?P<Y>\d{4}),(?P<m>\d+),(?P<d>\d+),(?P<H>\d+),(?P<M>\d+),(?P<S>\d+),(?P<ms>\d+)"),
    re.compile(r"\$..ZDA,(?P<H>\d\d)(?P<M>\d\d)(?P<S>\d\d)[.\d]*,(?P<d>\d\d),(?P<m>\d\d),(?P<Y>\d{4})"),
    re.compile(r"\$..RMC,(?P<H>\d\d)(?P<M>\d\d)(?P<S>\d\d)[.\d]*,A,(?:[^,]*,){6}(?P<d>\d\d)(?P<m>\d\d)(?P<Y>\d\d),"),
)
_MOST_WAITING = 1000


@dataclass(slots=True)
class Message:
    line: int
    sentences: list[str]
    payload: str = ""
    time: str | None = None
    """Seconds since 1970, or a date as the log spells it."""
    fault: str | None = None


def messages(lines: Iterable[str]) -> Iterator[Message]:
    """Each message when its last part comes, and each line that cannot serve with its `fault`."""
    waiting: dict[tuple[str, ...], Message] = {}
    clock = None
    for number, line in _numbered(lines):
        found = SENTENCE.search(line)
        if found is None:
            stated = _clock_in(line)
            clock = stated or clock
            if not stated and line.strip() and not line.lstrip().startswith("#"):
                yield Message(number, [], fault=DAMAGED if "VDM," in line or "VDO," in line else NOT_AIS)
            continue
        parts, part, sequence, payload = found.groups()
        tags, time = _around(f"{line[: found.start()]} {line[found.end() :]}")
        if parts == "1":
            yield Message(number, [found[0]], payload, time or clock)
            continue
        key = (parts, sequence, *_TAG_GROUP.findall(tags))
        message = waiting.pop(key, None)
        if message and len(message.sentences) + 1 != int(part):
            yield _incomplete(message)
            message = None
        if message is None and part != "1":
            yield Message(number, [], fault=INCOMPLETE)
            continue
        message = message or Message(number, [])
        message.sentences.append(found[0])
        message.payload += payload
        message.time = message.time or time or clock
        if part == parts:
            yield message
        else:
            waiting[key] = message
        if len(waiting) > _MOST_WAITING:
            yield _incomplete(waiting.pop(next(iter(waiting))))
    yield from map(_incomplete, waiting.values())


def _numbered(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """A line on which sentences have run together comes in pieces."""
    for number, line in enumerate(lines, 1):
        if line.count("VDM,") + line.count("VDO,") < 2:
            yield number, line
        else:
            yield from ((number, piece) for piece in _SENTENCE_END.split(line) if "VD" in piece)


def _incomplete(message: Message) -> Message:
    return Message(message.line, [], fault=INCOMPLETE)


def _around(text: str) -> tuple[str, str | None]:
    """The tag blocks in the text around a sentence, and the time that it gives."""
    if len(text) < 8:
        return "", None
    tags = ",".join(_TAG_BLOCK.findall(text))
    rest = _TAG_BLOCK.sub(" ", text) if tags else text
    if spelled := _SPELLED.search(rest):
        return tags, spelled[0]
    counts = _TAG_TIME.findall(tags) or _EPOCH.findall(rest)
    return tags, _in_seconds(counts[-1]) if counts else None


def _in_seconds(count: str) -> str:
    return f"{count[:10]}.{count[10:]}" if len(count) == 13 and "." not in count else count


def _clock_in(line: str) -> str | None:
    """The time on a line of its own, which holds for the messages after it."""
    if _TAG_BLOCK.fullmatch(line.strip()):
        return _around(line)[1]
    for pattern in _CLOCKS:
        if found := pattern.search(line):
            with suppress(ValueError, OverflowError):
                year, month, day, hour, minute, second = (int(found[name]) for name in "YmdHMS")
                time = datetime(year + 2000 if year < 100 else year, month, day, hour, minute, second, tzinfo=UTC)
                return f"{time.timestamp() + int(found.groupdict().get('ms', 0)) / 1000:.3f}"
    return None
