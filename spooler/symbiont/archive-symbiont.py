#!/usr/bin/env python3
"""An example symbiont: it files each job away in the directory that is its queue's device."""
import json
import os
import select
import sys
from pathlib import Path
from typing import Any

PIECE = 1 << 20


def receive() -> dict[str, Any]:
    """Reads no further than the line's end, so that select() can tell whether an order waits."""
    line = sys.stdin.buffer.raw.readline()
    return json.loads(line) if line else {"order": "abort"}


def report(event: str, **members: Any) -> None:
    print(json.dumps({"event": event} | members), flush=True)


def obey_orders() -> None:
    paused = False
    while paused or select.select([sys.stdin], [], [], 0)[0]:
        order = receive()["order"]
        if order == "abort":
            sys.exit()
        paused = order == "pause"


def copy(descriptor: int, path: Path) -> None:
    with open(path, "wb") as output:
        while piece := os.read(descriptor, PIECE):
            obey_orders()
            output.write(piece)
        output.flush()
        os.fsync(output.fileno())


def archive(task: dict[str, Any]) -> None:
    job = task["job"]
    directory = Path(task["device"]) / str(job["entry"])
    directory.mkdir(mode=0o750, exist_ok=True)
    report("printing", kind="server")
    for number in range(job["progress"]["checkpoint"]["file"], len(job["files"])):
        # The path is the user's text: only its last part is used, and only for a name.
        name = Path(job["files"][number]["path"]).name
        copy(task["files"][number]["fd"], directory / f"{number + 1}-{name}"[:60])
        report("checkpoint", file=number + 1)
    report("done")


if __name__ == "__main__":
    try:
        archive(receive())
    except OSError as error:
        report("stalled", reason=str(error))
