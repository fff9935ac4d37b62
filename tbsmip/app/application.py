"""The Flask application: its pages, its guards, and what it shows for an error."""

import jinja2
from flask import Flask, g, render_template
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from tbsmip.app.guards import guard
from tbsmip.app.pages import advice, confirm, downloads, start, what_if
from tbsmip.app.uploads import LIMIT_IN_WORDS, MOST_BYTES
from tbsmip.app.workspace import Workspace
from tbsmip.report.page.escaping import without_control_characters


def create_app(workspace: Workspace, port: int) -> Flask:
    """The application for one person's workspace, which answers only on this port of the loopback address."""
    app = Flask("tbsmip.app")
    app.config["MAX_CONTENT_LENGTH"] = MOST_BYTES
    app.jinja_options = {
        "finalize": without_control_characters,
        "undefined": jinja2.StrictUndefined,
        "trim_blocks": True,
        "lstrip_blocks": True,
    }
    guard(app, port)

    @app.before_request
    def share_the_workspace() -> None:
        g.workspace = workspace

    for page in (start, confirm, advice, what_if, downloads):
        app.register_blueprint(page.pages)
    app.register_error_handler(HTTPException, _error_page)
    return app


def _error_page(error: HTTPException) -> tuple[str, int]:
    message = error.description
    if isinstance(error, RequestEntityTooLarge):
        message = f"That is more than the limit of {LIMIT_IN_WORDS}. Leave out the sheets that are not needed."
    elif error.code == 500:
        message = "Something went wrong in tbsmip. The terminal has the details, and all that you entered is kept."
    return render_template("error.html", message=message), error.code or 500
