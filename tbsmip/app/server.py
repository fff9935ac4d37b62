"""Start the page on this machine's loopback address, and leave nothing behind at the end."""

import contextlib
import importlib
import logging
import socket
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

from werkzeug.serving import BaseWSGIServer, make_server

from tbsmip.app.application import create_app
from tbsmip.app.guards import LOOPBACK
from tbsmip.app.runs import RunQueue
from tbsmip.app.workspace import Workspace
from tbsmip.errors import InputError

# Any free port is taken if this one is in use. A fixed one lets a browser's tab outlast a restart.
USUAL_PORT = 8642


@contextlib.contextmanager
def running_server(plant: str | None, port: int | None) -> Iterator[BaseWSGIServer]:
    """Yield a server that is listening, and is yet to be told to `serve_forever`.

    Args:
        plant: A plant's file, folder or shipped name to open, or None to begin with the choice of one.
        port: The port. 0 stands for any free one, and None for the usual one or else any.

    Raises:
        InputError: If there is no such plant, or the port cannot be had.
    """
    logging.getLogger("werkzeug").setLevel(logging.ERROR)  # Or it prints a line for each request.
    with contextlib.ExitStack() as stack:
        listener = stack.enter_context(_listener(port))
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="tbsmip-", ignore_cleanup_errors=True))
        runs = stack.enter_context(contextlib.closing(RunQueue()))
        workspace = Workspace(Path(folder), runs)
        if plant is not None:
            workspace.open_own(plant)

        _, own_port = listener.getsockname()
        app = create_app(workspace, own_port)
        server = make_server(LOOPBACK, own_port, app, threaded=True, fd=listener.fileno())
        stack.callback(server.server_close)
        threading.Thread(target=_load_the_models, daemon=True).start()
        yield server


def _listener(port: int | None) -> socket.socket:
    """Werkzeug would end the program on a port that is in use, so the socket is made here."""
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return socket.create_server((LOOPBACK, 0))
        raise InputError(
            f"--port: cannot listen on {port} ({error.strerror}); choose another, or leave it out"
        ) from None


def _load_the_models() -> None:
    """Import them while the user reads the first page, so that the first estimate need not wait for that."""
    importlib.import_module("tbsmip.advice.advise")
