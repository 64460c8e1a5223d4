"""An exception on its way from a worker, with the traceback that pickling would lose."""

from __future__ import annotations

import traceback
from contextlib import suppress
from typing import NamedTuple

from ..replay.packing import Unsendable, pack, unpack


class WorkerTraceback(Exception):
    """The cause of an exception that was raised in a worker."""


class RemoteError(NamedTuple):
    packed: bytes
    summary: str
    report: str

    @staticmethod
    def of(error: BaseException) -> RemoteError:
        packed = b""
        with suppress(Unsendable):
            packed = pack(error, "the exception")
        summary = f"{type(error).__name__}: {error}"
        return RemoteError(packed, summary, "\n" + "".join(traceback.format_exception(error)))

    def error(self) -> BaseException:
        error: BaseException = RuntimeError(f"a worker raised {self.summary}")
        with suppress(Unsendable):  # not every exception can be rebuilt from its arguments
            error = unpack(self.packed, "the exception")
        error.__cause__ = WorkerTraceback(self.report)
        return error
