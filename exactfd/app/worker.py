"""The process that solves. It takes a job on standard input, and answers in lines of JSON.

A further line asks it to stop with the best so far. The end of its input means that the app ended.
"""

import _thread
import json
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from exactfd.app.words import PEOPLE
from exactfd.errors import InputError, NoSolution, TimeLimitError
from exactfd.files.jsonio import dumps, parse_json
from exactfd.readers.json_instance import instance_from_document
from exactfd.solvers.solve import solve
from exactfd.solvers.ways_out.outlook import outlooks


def main() -> None:
    pipe = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)  # what a library prints is no message

    def send(**message: Any) -> None:
        pipe.write(json.dumps(message) + "\n")
        pipe.flush()

    job = json.loads(sys.stdin.readline())
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=_listen, daemon=True).start()
    try:
        _solve(job, send)
    except KeyboardInterrupt:
        pass
    except (InputError, TimeLimitError) as error:
        send(failure=str(error))
    except MemoryError:
        send(failure="this computer has too little memory for so large a lottery")
    os._exit(0)  # the listener still holds standard input


def _listen() -> None:
    while os.read(0, 1):
        _thread.interrupt_main()
    os._exit(1)


def _solve(job: dict[str, Any], send: Callable[..., None]) -> None:
    instance = instance_from_document(parse_json(job["instance"]))
    instance.scoring = job["scoring"]
    allowed = {f"allow_{job['allow']}": True} if job["allow"] else {}
    try:
        solution = solve(instance, progress=lambda text: send(status=text), **allowed)  # type: ignore[arg-type]
    except (NoSolution, TimeLimitError) as error:
        if error._open is None:
            raise
        proof = dumps(error.proof.to_dict()) if isinstance(error, NoSolution) else None
        send(verdict=error._open.verdict, proof=proof)
        with suppress(TimeLimitError):
            for outlook in outlooks(error._open.search.ways_out, quick=False):
                figures = [PEOPLE.put(text) for text in outlook.figures() or ()] or None
                send(way=outlook.option, closed=outlook.closed, figures=figures)
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    send(solution=solution._text(), stopped=solution._stopped_by is not None)


if __name__ == "__main__":
    main()
