"""The editor's HTTP server. It serves no file, and all but its empty page needs the token."""

import json
from http import HTTPStatus

from feelway.formats.errors import InputError
from feelway.formats.yaml_reader import MAX_FILE_BYTES
from feelway.missions.editing.session import Session
from feelway.viewer.html import assemble_editor
from feelway.viewer.loopback import GuardedHandler, LoopbackServer

#: In s: how long a request for news waits for some.
PATIENCE = 20.0
MAX_REQUEST_BYTES = 4 * MAX_FILE_BYTES


class EditorServer(LoopbackServer):
    """Serves from its own threads until `close`.

    | Request | Answer |
    |---|---|
    | `GET /` | The page |
    | `GET /news/N` | What has changed since version N of the board |
    | `POST /COMMAND` | Does one of the session's commands, with the arguments in a JSON object |
    """

    def __init__(self, session: Session) -> None:
        super().__init__(_Handler, "the editor")
        self.session, self.page = session, assemble_editor().encode()
        self.start()


class _Handler(GuardedHandler):
    server: EditorServer

    def do_GET(self) -> None:
        if not self.is_from_our_page():
            return
        since = self.path.removeprefix("/news/")
        if self.path == "/":
            self.reply(HTTPStatus.OK, self.server.page, "text/html")
        elif not (since.isdecimal() and len(since) < 16):
            self.reply(HTTPStatus.NOT_FOUND, b"There is no such page.")
        elif self._is_allowed():
            self.reply(
                HTTPStatus.OK, self.server.session.board.news(int(since), PATIENCE), "application/json"
            )

    def do_POST(self) -> None:
        if not (self.is_from_our_page() and self._is_allowed()):
            return
        try:
            arguments = self.read_json(MAX_REQUEST_BYTES)
        except (ValueError, RecursionError):
            arguments = None
        if not isinstance(arguments, dict):
            self.reply(HTTPStatus.BAD_REQUEST, b"A command's arguments are a JSON object.")
            return
        try:
            answer = self.server.session.do(self.path[1:], arguments)
        except InputError as error:
            answer = {"refusal": error.problems[0].message}
        except Exception as error:
            fault = f"{type(error).__name__}: {error}"
            answer = {"refusal": f"Feelway met an error of its own: {fault}. Please report it"}
        self.reply(HTTPStatus.OK, json.dumps(answer).encode(), "application/json")

    def _is_allowed(self) -> bool:
        if not self.has_token():
            self.reply(
                HTTPStatus.FORBIDDEN, b"The editor needs the address that Feelway printed, token and all."
            )
        return self.has_token()
