"""Worker processes of our own, on this machine."""

from __future__ import annotations

import os
import signal
import threading
import time
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import wait
from typing import Any


def optional(package: str) -> Any:
    try:
        return import_module(package)
    except ImportError as error:
        advice = 'run `pip install ".[parallel]"` in a clone of monadic-cp'
        raise ImportError(f"parallel search needs {package}: {advice}") from error


def cores() -> int:
    return int(optional("loky").cpu_count())


def start(workers: int) -> Any:
    return optional("loky").ProcessPoolExecutor(
        workers,
        initializer=_settle_in,
        initargs=(os.getpid(),),
        env={"LOKY_MAX_MEMORY_LEAK_SIZE": "1e18"},  # a search that grows is no leak
    )


def kill(executor: Any) -> None:
    break_if_bereft(executor)
    executor.shutdown(kill_workers=True)


def break_if_bereft(executor: Any) -> None:
    """If a worker dies halfway through sending a result, loky waits for the rest for ever.

    It gives up once nobody has the pipe open for writing.
    """
    with suppress(AttributeError, OSError, ValueError):  # loky may be tidying up meanwhile
        workers = list(executor._processes.values())
        if wait([worker.sentinel for worker in workers], timeout=0):
            executor._result_queue._writer.close()
            for worker in workers:
                worker.terminate()


def _settle_in(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then ends us

    def outlive_nobody() -> None:
        while os.name != "posix" or os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=outlive_nobody, daemon=True).start()
