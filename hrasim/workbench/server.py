"""Serve the workbench on loopback."""

import asyncio
import secrets
import socket
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import ui

from hrasim import limits
from hrasim.engine.program_runner import prepare_kernels
from hrasim.errors import StudyError, printable
from hrasim.workbench.downloads import add_downloads
from hrasim.workbench.page import Page
from hrasim.workbench.request_guard import Guard
from hrasim.workbench.session import Session


def serve(study: Path | None, port: int, opens_browser: bool) -> None:
    """Serves the study's folder, or else the current one. Port 0 is any that is free."""
    session = Session(study.parent if study else Path())
    if study:
        session.open(study)
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise StudyError(
            f"--port: cannot listen on {port}: {error.strerror}. Choose another, or leave it out."
        ) from None
    prepare_kernels()
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    address = f"http://127.0.0.1:{port}/{token}/"

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        print(f"The workbench is at {address}\nStop it with Ctrl-C.", flush=True)
        if opens_browser:
            webbrowser.open(address)
        watching = asyncio.create_task(session.watch_the_disk())
        yield
        watching.cancel()
        session.run.cancel()
        if kept := session.keeper.kept_text:
            offer = "Your unsaved changes will be offered when this folder is next served."
            print(printable(f"{offer} They are in {kept}"), flush=True)

    app = FastAPI(lifespan=lifespan, openapi_url=None)

    add_downloads(app, f"/{token}", session)

    def page() -> None:
        Page(session, f"/{token}")

    ui.run_with(
        app,
        root=page,
        title="hrasim",
        mount_path=f"/{token}",
        favicon="⚓",
        show_welcome_message=False,
        reconnect_timeout=10,
    )
    config = uvicorn.Config(
        Guard(app, token, port),
        log_level="warning",
        proxy_headers=False,
        ws_max_size=limits.FILE_BYTES,
        timeout_graceful_shutdown=2,
    )
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])
