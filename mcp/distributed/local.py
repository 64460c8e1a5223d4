"""Worker processes of our own, on this machine."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from ..replay.optional import optional


def cores() -> int:
    return int(optional("loky").cpu_count())


def start(workers: int) -> Any:
    return optional("loky").ProcessPoolExecutor(
        workers,
        initializer=_prepare_worker,
        initargs=(os.getpid(),),
        env={"LOKY_MAX_MEMORY_LEAK_SIZE": "1e18"},  # a search that grows is no leak
    )


def submit(executor: Any, function: Callable[[bytes], bytes], argument: bytes) -> Any:
    """This may start workers. They inherit a blocked Ctrl-C, until they are ready to ignore it."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        return executor.submit(function, argument)
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        return executor.submit(function, argument)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def kill(executor: Any) -> None:
    break_if_worker_died(executor)
    executor.shutdown(kill_workers=True)


def break_if_worker_died(executor: Any) -> None:
    """If a worker dies halfway through sending a result, loky waits for the rest for ever.

    It gives up once nobody has the pipe open for writing.
    """
    with suppress(AttributeError, OSError, ValueError):  # loky may be tidying up meanwhile
        workers = list(executor._processes.values())
        if wait([worker.sentinel for worker in workers], timeout=0):
            executor._result_queue._writer.close()
            for worker in workers:
                worker.terminate()


def _prepare_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then ends us

    def exit_with_parent() -> None:
        while os.name != "posix" or os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()
