"""Let a request through only if it has the token, and comes from the page itself."""

import secrets
from collections.abc import Awaitable, Callable, MutableMapping
from typing import Any

from hrasim import limits

Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
App = Callable[[Message, Receive, Send], Awaitable[None]]

_LARGEST_BODY = limits.FILE_BYTES + 100_000  # with a form's own framing


class Guard:
    """The token is the first part of every path. A cookie would also go to other servers on this host."""

    def __init__(self, app: App, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        headers = {
            name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]
        }
        status, reason = self._verdict(scope, headers)
        if status and scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        elif status:
            await send(
                {
                    "type": "http.response.start",
                    "status": status,
                    "headers": [(b"content-type", b"text/plain")],
                }
            )
            await send({"type": "http.response.body", "body": reason.encode()})
        else:
            await self._app(scope, receive, _with_policy(send, headers["host"]))

    def _verdict(self, scope: Message, headers: dict[str, str]) -> tuple[int, str]:
        """Return the HTTP status and the reason with which to refuse a request, or 0 to let it in."""
        host, given = headers.get("host"), f"{scope['path']}/".split("/")[1]
        if host not in self._hosts or headers.get("origin", f"http://{host}") != f"http://{host}":
            return (
                403,
                "This page answers only to itself, at the address that hrasim serve printed.",
            )
        if not secrets.compare_digest(given.encode("utf-8", "replace"), self._token):
            return 403, "Open the whole address that hrasim serve printed."
        if "transfer-encoding" in headers or int(headers.get("content-length", 0)) > _LARGEST_BODY:
            return (
                413,
                f"A file may have up to {limits.FILE_BYTES // 10**6} MB, and must state its length.",
            )
        return 0, ""


def _with_policy(send: Send, host: str) -> Send:
    policy = (
        "default-src 'self' data: blob:; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
        f"style-src 'self' 'unsafe-inline'; connect-src 'self' ws://{host}; frame-ancestors 'self'"
    )
    added = [
        (b"content-security-policy", policy.encode()),
        (b"referrer-policy", b"same-origin"),
        (b"x-content-type-options", b"nosniff"),
    ]

    async def sending(message: Message) -> None:
        if message["type"] == "http.response.start":
            message["headers"] = [*message.get("headers", ()), *added]
        await send(message)

    return sending
