"""The process that compiles. It reads an exercise's name from each line, and answers with a line of JSON.

The answer is null, or a traceback. It ends the moment that its input does, so it outlives no parent, however that dies.
"""

import gc
import json
import os
import queue
import sys
import threading
import traceback
import warnings
from typing import TextIO


def main() -> None:
    if "--idle" in sys.argv and hasattr(os, "nice"):
        os.nice(19)
    questions, answers = _taken_over(0, "r"), _taken_over(1, "w")
    names: queue.SimpleQueue[str] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(questions, names), daemon=True).start()
    gc.set_threshold(100_000)  # the compiler keeps most of what it makes
    warnings.simplefilter("ignore")

    from trailscope.preparing import records
    from trailscope.preparing.exercises import EXERCISES

    while True:
        name, fault = names.get(), None
        try:
            EXERCISES[name].run()
            records.finish(name)
        except Exception:
            fault = traceback.format_exc()
        print(json.dumps(fault), file=answers, flush=True)


def _taken_over(descriptor: int, mode: str) -> TextIO:
    """A standard stream, which libraries then cannot reach. On Windows, loading one waits while input is being read."""
    stream = os.fdopen(os.dup(descriptor), mode, encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    return stream  # type: ignore[return-value]


def _listen(questions: TextIO, names: queue.SimpleQueue[str]) -> None:
    for line in questions:
        names.put(line.strip())
    os._exit(0)


if __name__ == "__main__":
    main()
