"""`tbsmip serve`."""

import contextlib
import signal
import threading
import webbrowser
from typing import Annotated

import typer

from tbsmip.cli.shared.elapsed_time import stop_showing_elapsed_time


def serve(
    source: Annotated[
        str | None, typer.Argument(metavar="[PLANT]", help="A plant to open: a file, a folder or a shipped name.")
    ] = None,
    port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help="The port. 0 takes any that is free.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
) -> None:
    """Open the planner's page in your browser: drop a workbook, get advice, and try changes."""
    from tbsmip.app.server import running_server

    with contextlib.suppress(KeyboardInterrupt), running_server(source, port) as server:
        _end_as_on_ctrl_c()
        stop_showing_elapsed_time()
        address = f"http://{server.host}:{server.port}/{'' if source is None else 'plants/1/'}"
        print(f"The page is at {address}\nIt is open to this computer alone. Press Ctrl-C to end it.", flush=True)
        if not no_browser:  # Some browsers return only when they are closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.serve_forever()


def _end_as_on_ctrl_c() -> None:
    """The uploads are also removed if the program is told to end, or its terminal is closed."""
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
