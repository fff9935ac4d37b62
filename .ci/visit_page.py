"""Start the installed `tbsmip serve`, and go from an example to its advice."""

import subprocess
import sys
import time
from urllib.request import ProxyHandler, build_opener


def visit(address: str, form: bytes | None = None) -> str:
    with build_opener(ProxyHandler({})).open(address, form) as answer:
        return answer.read().decode()


command = [sys.executable, "-m", "tbsmip", "serve", "--port", "0", "--no-browser"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
    try:
        site = server.stdout.readline().split()[-1]
        for file in ("report.css", "static/app.css", "static/app.js"):
            visit(site + file)
        visit(f"{site}example", b"name=flows")
        page = visit(f"{site}plants/1/settings", b"advise=")
        while "data-busy" in page:
            time.sleep(0.5)
            page = visit(f"{site}plants/1/advice/0/")
    finally:
        server.terminate()
if "Its figures are simulated" not in page:
    sys.exit("the page gave no advice")
