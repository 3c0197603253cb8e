"""The sockets behind `--groot`."""

import random
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from feelway.formats.errors import InputError
from feelway.missions.groot.address import Address
from feelway.missions.groot.hooks import Hooks
from feelway.missions.groot.layout import Layout
from feelway.missions.groot.requests import HEADER, PROTOCOL, Replies
from feelway.missions.groot.statuses import Statuses
from feelway.missions.groot.taps import Tap

if TYPE_CHECKING:
    import zmq

#: A peer that sends a longer frame is cut off.
MAX_FRAME_BYTES = 4 * 2**20
POLL_PERIOD_MS = 50
#: How long the end of a run waits for a client that is watching to fetch the last statuses, in s.
FAREWELL = 1.0


class Publisher:
    """Holds its two ports from now until `close`, and answers from `begin`. Raises InputError.

    Args:
        layout: Of a tree that has yet to join its run.
        interrupted: Says whether the run has been told to stop, which ends a wait at a breakpoint.

    Attributes:
        statuses: The journal that must hear the run.
    """

    def __init__(
        self, layout: Layout, address: Address, may_hook: bool, interrupted: Callable[[], bool]
    ) -> None:
        try:
            import msgpack  # noqa: F401
            import zmq
        except ImportError:
            raise InputError('--groot needs ZeroMQ and MessagePack: pip install "feelway[groot]"') from None

        self.address, self.may_hook = address, may_hook
        self.statuses = Statuses(layout.uids)
        self.hooks = Hooks(set(layout.uids.values()), interrupted, self._announce)
        self._replies = Replies(layout.xml, self.statuses, layout.blackboards, self.hooks, may_hook)
        self._interrupted = interrupted
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="groot", daemon=True)
        self._context = zmq.Context()
        try:
            self._requests = self._bound(zmq.REP, address.port)
            self._news = self._bound(zmq.PUB, address.port + 1)
        except BaseException:
            self._context.destroy(linger=0)
            raise
        for node, uid in layout.uids.items():
            Tap(node, uid, self.statuses, self.hooks)

    @property
    def greeting(self) -> str:
        """What to tell the user."""
        text = f"Groot2 can connect to {self.address}{', and set hooks' if self.may_hook else ''}"
        if self.address.is_loopback:
            return text
        force = ", and force any node's result" if self.may_hook else ""
        return f"{text}\nwarning: there is no password: whoever can reach that may read the blackboard{force}"

    def begin(self, simulated: bool) -> None:
        """The tree has joined its run. A real robot cannot be frozen, so it gets no breakpoints."""
        self.hooks.gate.controllable = simulated
        self._thread.start()

    def close(self) -> None:
        """Safe to call twice."""
        if self._closing.is_set():
            return
        try:
            if self._replies.polled.is_set() and self.hooks.gate.is_attended and not self._interrupted():
                self._replies.polled.clear()
                self._replies.polled.wait(FAREWELL)
        finally:
            self._closing.set()
            if self._thread.is_alive():
                self._thread.join()
            self._context.destroy(linger=2 * POLL_PERIOD_MS)

    def _bound(self, kind: int, port: int) -> "zmq.Socket[bytes]":
        import zmq

        socket = self._context.socket(kind)
        socket.maxmsgsize, socket.sndtimeo = MAX_FRAME_BYTES, 1000
        socket.ipv6 = self.address.host.startswith("[")
        # With this, ZeroMQ refuses its oldest dialect, in which HTTP could pass for a message.
        socket.zap_domain = b"feelway"
        try:
            socket.bind(f"tcp://{self.address.host}:{port}")
        except zmq.ZMQError as error:
            is_taken = error.errno == zmq.EADDRINUSE
            advice = "It needs that port and the next: name another" if is_taken else "Check the address"
            why = zmq.strerror(error.errno or 0)
            raise InputError(
                f"--groot {self.address}: cannot listen on port {port}: {why}. {advice}"
            ) from None
        return socket

    def _serve(self) -> None:
        import zmq

        while not self._closing.is_set():
            with suppress(zmq.ZMQError):
                if self._requests.poll(POLL_PERIOD_MS):
                    # What is no request is dropped on receipt, and then there is nothing to wait for.
                    self._requests.send_multipart(
                        self._replies.to(self._requests.recv_multipart(zmq.NOBLOCK))
                    )

    def _announce(self, uid: int) -> None:
        import zmq

        header = HEADER.pack(PROTOCOL, b"N", random.SystemRandom().getrandbits(32))
        with suppress(zmq.ZMQError):
            self._news.send_multipart([header, str(uid).encode()], zmq.NOBLOCK)
