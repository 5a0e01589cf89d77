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
from typing import Any

from exactfd.app.words import PEOPLE
from exactfd.engine.budget import Budget
from exactfd.errors import InputError, TimeLimitError
from exactfd.files.jsonio import dumps, parse_json
from exactfd.readers.json_instance import instance_from_document
from exactfd.results.findings import WAYS_OUT
from exactfd.solvers.methods import METHODS
from exactfd.solvers.search import Options
from exactfd.solvers.solve import search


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
    options = Options(METHODS["auto"], way_out=job["allow"], outlook=True)
    findings = search(instance, options, Budget(None, lambda text: send(status=text)))
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if findings.solution:
        send(solution=findings.solution._text(), stopped=findings.stopped is not None)
    elif findings.proof or findings.is_undecided:
        for way in WAYS_OUT:
            figures = [PEOPLE.put(text) for text in findings.figures(way) or ()] or None
            send(way=way, obstacle=findings.obstacle(way), figures=figures)
        send(verdict=findings.verdict(), proof=findings.proof and dumps(findings.proof.to_dict()))
    else:
        raise findings.error()


if __name__ == "__main__":
    main()
