"""Live signals and poses, on sockets of their own. The page draws them itself, and a slow one holds up nobody."""

import asyncio
from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Query, WebSocket, WebSocketDisconnect

from kinekit.live.watcher import Watcher

_FRAME_S = 1 / 50


def router(watcher: Watcher) -> APIRouter:
    routes = APIRouter(prefix="/stream")

    @routes.websocket("/signals")
    async def signals(socket: WebSocket, name: Annotated[list[str], Query()]) -> None:
        await _send(socket, _signals(watcher, name))

    @routes.websocket("/pose")
    async def pose(socket: WebSocket) -> None:
        await _send(socket, _poses(watcher))

    return routes


async def _send(socket: WebSocket, messages: Iterator[Any]) -> None:
    await socket.accept()
    closing = asyncio.ensure_future(socket.receive())  # the page says nothing but goodbye
    with suppress(WebSocketDisconnect, RuntimeError):
        while not (await asyncio.wait([closing], timeout=_FRAME_S))[0]:
            if message := next(messages):
                await socket.send_json(message)
    closing.cancel()


def _signals(watcher: Watcher, names: list[str]) -> Iterator[dict[str, Any] | None]:
    shown, serial = None, 0
    while True:
        track = watcher.track_of(names)
        is_new = track is not shown
        serial, rows = track.since(0 if is_new else serial, names) if track else (0, [])
        shown = track
        yield {"isNew": is_new, "rows": rows, "bands": list(watcher.bands)} if rows or is_new else None


def _poses(watcher: Watcher) -> Iterator[dict[str, Any] | None]:
    shown = None
    while True:
        pose = watcher.pose
        yield None if pose is shown else pose
        shown = pose
