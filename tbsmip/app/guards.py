"""Keep other sites out. The page needs no login, so only this machine's browser, on this very page, may use it."""

from flask import Flask, Response, abort, request

LOOPBACK = "127.0.0.1"

_HEADERS = {
    # The report's bars have their widths in attributes, which count as inline styles.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def guard(app: Flask, port: int) -> None:
    """Have the app refuse every request that names another host, or that another site has caused."""
    suffix = "" if port == 80 else f":{port}"
    hosts = {f"{LOOPBACK}{suffix}", f"localhost{suffix}"}

    @app.before_request
    def refuse_strangers() -> None:
        host = request.headers.get("Host", "").lower()
        if host not in hosts:
            abort(403, f"This page answers only at http://{LOOPBACK}{suffix}/.")
        if _is_from_another_site(f"http://{host}"):
            abort(403, "This page takes no requests from other sites.")

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response


def _is_from_another_site(own_origin: str) -> bool:
    """A link from elsewhere may lead to the page, but nothing else may come from there."""
    origin = request.headers.get("Origin", own_origin)
    if origin.lower() != own_origin:
        return True
    sender = request.headers.get("Sec-Fetch-Site", "none")
    return request.method != "GET" and sender not in ("none", "same-origin")
