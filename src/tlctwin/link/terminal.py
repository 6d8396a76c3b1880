"""A pseudo-terminal that stands in for a board's serial port."""

import os
import queue
import select
import threading
import tty
from contextlib import suppress
from typing import Self

PAUSE = 0.05  # seconds with no byte, after which a sender has paused

_CHUNK = 1024
_BACKLOG = 32  # chunks. Beyond it the sender's writes block, which slows it and loses nothing


class PseudoTerminal:
    """A thread takes the sender's bytes as they come, so that its pauses are seen however slowly they are used."""

    def __init__(self) -> None:
        # The far end stays open here, so that senders may come and go.
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self.path = os.ttyname(self._far)
        self._chunks: queue.Queue[bytes] = queue.Queue(_BACKLOG)
        self._closing = threading.Event()
        self._reader = threading.Thread(target=self._read, daemon=True)

    def __enter__(self) -> Self:
        self._reader.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._closing.set()
        while self._reader.is_alive():
            self.receive(0.01)
        os.close(self._near)
        os.close(self._far)

    @property
    def backlog(self) -> int:
        """The most chunks that may be on their way now."""
        return self._chunks.qsize() + _BACKLOG

    def receive(self, timeout: float) -> bytes | None:
        """The next bytes; no bytes where the sender paused; or None if nothing has happened."""
        try:
            return self._chunks.get(timeout=timeout)
        except queue.Empty:
            return None

    def send(self, data: bytes) -> None:
        with suppress(BlockingIOError):  # as on a real line, what nobody reads is lost
            os.write(self._near, data)

    def _read(self) -> None:
        paused = True
        while not self._closing.is_set():
            if select.select([self._near], [], [], PAUSE)[0]:
                with suppress(BlockingIOError):
                    self._chunks.put(os.read(self._near, _CHUNK))
                    paused = False
            elif not paused:
                self._chunks.put(b"")
                paused = True
