"""An input besides the data, which is read once for all jobs and partitions of a query."""

import threading
from typing import Any


class SecondInput:
    """The input as it was given, and what the engine has made of it."""

    def __init__(self, data: object, ready: Any = None) -> None:
        self.data, self.ready, self.lock = data, ready, threading.Lock()

    def __reduce__(self) -> tuple[type, tuple[object, object]]:
        return SecondInput, (self.data if self.ready is None else None, self.ready)
