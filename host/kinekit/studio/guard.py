"""Keeps other sites away from the studio, and the studio away from other sites."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MAX_UPLOAD_BYTES = 2_000_000_000


class Guard:
    """Any site can make a browser call this address, or point a name of its own at it. Host and Origin tell."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        self._hosts = [f"{name}:{port}" for name in ("127.0.0.1", "localhost")]
        sockets = " ".join(f"ws://{host}" for host in self._hosts)
        self._headers = {
            # Vue compiles its templates in the page, and NiceGUI starts it from an inline script.
            "Content-Security-Policy": "default-src 'self' data: 'unsafe-inline' 'unsafe-eval'; "
            f"connect-src 'self' {sockets}; form-action 'self'; frame-ancestors 'none'",
            "X-Content-Type-Options": "nosniff",
            "Referrer-Policy": "same-origin",
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(self._headers)
            await send(message)

        refusal = None if scope["type"] == "lifespan" else self._refusal(Headers(scope=scope))
        if not refusal:
            await self._app(scope, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await refusal(scope, receive, send)

    def _refusal(self, headers: Headers) -> PlainTextResponse | None:
        hosts, length = headers.getlist("host"), headers.get("content-length", "")
        is_own = len(hosts) == 1 and hosts[0] in self._hosts
        is_own = is_own and all(origin == f"http://{hosts[0]}" for origin in headers.getlist("origin"))
        # A link to the studio may be followed from anywhere.
        is_embedded = (
            headers.get("sec-fetch-site", "").endswith("-site") and headers.get("sec-fetch-dest") != "document"
        )
        if not is_own or is_embedded:
            return PlainTextResponse("The studio answers only its own page, on this computer.", 403)
        if length.isdigit() and int(length) > MAX_UPLOAD_BYTES:
            return PlainTextResponse(f"That is more than the limit of {MAX_UPLOAD_BYTES:,} bytes.", 413)
        return None
