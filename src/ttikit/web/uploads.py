"""Uploads, taken straight into their visitor's memory. They never have a path, so none can be forged.

Shiny's file control announces its files (`uploadInit`), posts each to the address it is given, and then names the
input that they are for (`uploadEnd`). Answering both messages here leaves Shiny's own disk route with no job to serve.
"""

import secrets
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from shiny import Session
from shiny.types import SafeException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from ttikit.web import limits
from ttikit.web.actions import Actions

_UNFINISHED = 7  # One for each file control on the page.
_LONGEST_NAME = 255


@dataclass
class _Transfer:
    awaited: list[tuple[str, int]]
    count: int
    arrived: dict[str, bytes] = field(default_factory=dict)


class Uploads:
    """One visitor's. `receivers` holds, for each file control, what is given its files (name to content)."""

    def __init__(self, session: Session, visitors: set["Uploads"]) -> None:
        self.receivers: dict[str, Callable[[dict[str, bytes]], None]] = {}
        self.actions = Actions(session)
        self.transfers: dict[str, _Transfer] = {}
        session.set_message_handler("uploadInit", self._begin)
        session.set_message_handler("uploadEnd", self._end)
        visitors.add(self)
        session.on_ended(lambda: visitors.discard(self))

    def _begin(self, announced: Any) -> dict[str, Any]:
        sizes, token = _sizes(announced), secrets.token_hex(32)
        if len(self.transfers) == _UNFINISHED:
            del self.transfers[next(iter(self.transfers))]
        self.transfers[token] = _Transfer(list(sizes.items()), len(sizes))
        return {"jobId": token, "uploadUrl": f"upload/{token}"}

    def _end(self, token: str, control: str) -> None:
        transfer = self.transfers.pop(token, None)
        if transfer is None or len(transfer.arrived) < transfer.count or control not in self.receivers:
            raise SafeException("The upload did not arrive. Try it again.")
        self.receivers[control](transfer.arrived)


def _sizes(announced: Any) -> dict[str, int]:
    sizes: dict[str, int] = {}
    for file in announced:
        name, size = _label(file["name"]), file["size"]
        if type(size) is not int or size < 0:
            raise SafeException("An upload must state its size.")
        if name in sizes:
            raise SafeException("Two of the files have the same name.")
        sizes[name] = size
    if not 0 < len(sizes) <= limits.UPLOAD_FILES or sum(sizes.values()) > limits.UPLOAD_BYTES:
        raise SafeException(limits.UPLOAD_RULE)
    return sizes


def _label(name: Any) -> str:
    """What forms call the file. It loses any folder, since a saved scenario repeats it."""
    label = name.replace("\\", "/").rpartition("/")[2] if isinstance(name, str) else ""
    if label in ("", ".", "..") or len(label) > _LONGEST_NAME or "Cc" in map(unicodedata.category, label):
        raise SafeException("That file's name cannot be used. Rename it.")
    return label


def route(visitors: set[Uploads]) -> Route:
    """Where browsers post each file's content."""

    async def receive(request: Request) -> Response:
        token = request.path_params["token"]
        transfer = next((each.transfers[token] for each in visitors if token in each.transfers), None)
        if transfer is None or not transfer.awaited:
            return PlainTextResponse("No such upload is awaited.", 404)
        name, size = transfer.awaited.pop(0)
        if int(request.headers.get("content-length", "0")) != size:
            return PlainTextResponse("The file is not of the size that was stated.", 400)
        try:
            transfer.arrived[name] = await request.body()
        except ClientDisconnect:
            return PlainTextResponse("The file was cut short.", 400)
        return PlainTextResponse("OK")

    return Route("/upload/{token}", receive, methods=["POST"])
