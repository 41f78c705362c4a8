"""GraphQL over HTTP, for programs on this machine that have the token."""

import os
import re
import secrets
import socket
from contextlib import suppress
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.responses import JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send
from strawberry.asgi import GraphQL

from yakkan_api.context import Context
from yakkan_api.errors import top_level
from yakkan_api.schema import schema
from yakkan_core.book import Book
from yakkan_core.refusal import Refused, refusal
from yakkan_core.trouble import logged

LOOPBACK = "127.0.0.1"
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]+)?", re.IGNORECASE)


def _turned_away(status: int, refused: Refused) -> Response:
    errors = [error.formatted for error in top_level(refused)]
    challenge = {"WWW-Authenticate": "Bearer"} if status == 401 else None
    return JSONResponse({"errors": errors}, status, challenge)


class _Gate:
    """A web page can reach loopback too, under its own host name or with its own origin."""

    def __init__(self, app: ASGIApp, token: str) -> None:
        self._app, self._token = app, token.encode()

    def _objection(self, headers: Headers) -> Response | None:
        host = headers.get("host", "")
        if not _OWN_HOST.fullmatch(host):
            return _turned_away(403, refusal("fault.wrong_host"))
        if headers.get("origin") not in (None, f"http://{host}"):
            return _turned_away(403, refusal("fault.cross_origin"))
        scheme, _, token = headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer" and secrets.compare_digest(token.encode(), self._token):
            return None
        return _turned_away(401, refusal("fault.unauthenticated"))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await (self._objection(Headers(scope=scope)) or self._app)(scope, receive, send)
        except Refused as refused:
            await _turned_away(400, refused)(scope, receive, send)
        except Exception as error:
            await _turned_away(500, logged(error))(scope, receive, send)


class _Endpoint(GraphQL[Context, None]):
    def __init__(self, book: Book) -> None:
        # GraphiQL loads from a CDN, and a query in a URL ends up in someone's log.
        super().__init__(schema, graphql_ide=None, allow_queries_via_get=False)
        self._book = book

    async def get_context(self, request: Any, response: Any) -> Context:
        return Context(self._book)

    def decode_json(self, data: str | bytes) -> object:
        """Strawberry takes for granted that a body is UTF-8, and an object."""
        try:
            body = super().decode_json(data)
        except (ValueError, RecursionError):
            body = None
        if not isinstance(body, dict):
            raise refusal("fault.bad_request")
        return body


def given_token() -> str | None:
    token = os.environ.get("YAKKAN_TOKEN", "").strip()
    if not re.fullmatch("[!-~]*", token):  # no client could send it in a header
        raise refusal("fault.bad_token")
    return token or None


def new_token() -> str:
    return secrets.token_urlsafe(32)


def listening(port: int) -> socket.socket:
    """Port 0 takes any that is free."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise refusal("fault.cannot_listen", port=port, detail=error.strerror) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def server_for(book: Book, token: str) -> uvicorn.Server:
    app = Starlette(
        routes=[Route("/graphql", _Endpoint(book.acting_as("api")), methods=["POST"])],
        middleware=[Middleware(_Gate, token)],
    )
    config = uvicorn.Config(
        app, ws="none", lifespan="off", log_config=None, access_log=False, proxy_headers=False
    )
    return uvicorn.Server(config)


def serve(book: Book, token: str, listener: socket.socket) -> None:
    """Until Ctrl+C."""
    with suppress(KeyboardInterrupt):
        server_for(book, token).run([listener])
