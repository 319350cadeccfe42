"""The monitor's routes. They answer only this machine's own browser tab, and serve no file."""

import logging
import socket
from typing import Any

from flask import Flask, Response, abort, request
from werkzeug.exceptions import HTTPException
from werkzeug.serving import BaseWSGIServer, make_server

from florian.model.errors import FlorianError, InputError
from florian.web.monitor import Monitor

LOOPBACK = "127.0.0.1"
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; "
    "connect-src 'self'; frame-ancestors 'none'"
)


def create_app(monitor: Monitor, port: int) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = 20_000_000
    hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}

    @app.before_request
    def only_our_page() -> None:
        host = request.headers.get("Host", "").lower()
        if host not in hosts:
            abort(403, "the Host is not this monitor's address")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            abort(403, "the request comes from another site")

    @app.after_request
    def harden(response: Response) -> Response:
        response.headers.update(
            {"Content-Security-Policy": _POLICY, "X-Content-Type-Options": "nosniff", "Cache-Control": "no-store"}
        )
        return response

    @app.errorhandler(HTTPException)
    def refused(error: HTTPException) -> tuple[dict[str, Any], int]:
        return {"error": error.description}, error.code or 500

    @app.errorhandler(FlorianError)
    def unanswered(error: FlorianError) -> tuple[dict[str, Any], int]:
        return {"error": str(error)}, 400 if isinstance(error, InputError) else 500

    app.add_url_rule("/", "page", monitor.page)
    app.add_url_rule("/api/plans", "plans", lambda: monitor.plans(request.json), methods=["POST"])
    app.add_url_rule("/api/weak", "weak", lambda: monitor.weak(request.json), methods=["POST"])
    app.add_url_rule("/api/risk", "risk", lambda: monitor.risk(request.json), methods=["POST"])
    app.add_url_rule("/api/reduce", "reduce", lambda: monitor.reduce(request.json), methods=["POST"])
    for name, table in (("state", monitor.state_csv), ("prices", monitor.prices_csv)):
        app.add_url_rule(
            f"/api/{name}.csv",
            name,
            lambda table=table: Response(table(request.json), mimetype="text/csv"),
            methods=["POST"],
        )
    return app


def listen(monitor: Monitor, port: int) -> BaseWSGIServer:
    """A server on loopback, ready for `serve_forever`. Port 0 takes any free one."""
    try:
        with socket.create_server((LOOPBACK, port)) as listener:
            port = listener.getsockname()[1]
            logging.getLogger("werkzeug").setLevel(logging.ERROR)
            return make_server(LOOPBACK, port, create_app(monitor, port), threaded=True, fd=listener.fileno())
    except (OSError, OverflowError) as error:
        raise InputError(f"cannot listen on port {port} ({error}); choose another with --port") from None
