"""This decides who may reach the page. It holds staff data, and any site in the browser can send it requests."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HEADERS = {
    "content-security-policy": "default-src 'self'; img-src data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "cache-control": "no-store",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
}


class Guard:
    """This refuses a request whose path lacks the token. A cookie would also go to this computer's other ports."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self.app = app
        self.prefix = f"/{token}/".encode()
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    def refusal(self, scope: Scope) -> str | None:
        """Return why a request is refused, or None if it may pass."""
        headers = Headers(scope=scope)
        if (host := headers.get("host")) not in self.hosts:
            return "This page answers only at 127.0.0.1."
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return "This page takes no requests from other sites."
        if not secrets.compare_digest(scope["raw_path"][: len(self.prefix)], self.prefix):
            return "Use the whole address that annualhours open printed. It is new at each start."
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        why = self.refusal(scope)
        await (PlainTextResponse(why, 403) if why else self.app)(scope, receive, with_headers)
