"""This serves the page. Requests are answered one at a time, so that no two change a study at once."""

import json
import logging
import mimetypes
import signal
import socket
import threading
from collections.abc import Callable
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from annualhours.errors import InputError, SolverError
from annualhours.planner.app.desk import Desk
from annualhours.planner.app.folder import Folder, Outdated, start_empty, studies_in
from annualhours.planner.app.guards import Guard
from annualhours.planner.app.pending import Pending
from annualhours.planner.app.year_step import open_next_year, statements
from annualhours.planner.handout.example import write_example
from annualhours.planner.handout.payroll import statement_workbook
from annualhours.planner.next_year.carrying import TO_SETTLE
from annualhours.reading.tables.formats import MOST_BYTES
from annualhours.study.statement import statement_of

Body = dict[str, Any]  # of a request, read from JSON
MOST_JSON = 5_000_000
# The report runs its own script, but can reach nothing, not even this page.
REPORT_POLICY = (
    "sandbox allow-scripts allow-modals; default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
    "img-src data:; connect-src data: blob:; frame-ancestors 'self'"
)
NO_COMMANDS = "<style>p:has(> #export), #options small { display: none; }</style>"


class Page:
    """This has a method for each address under api/, which gets the request's query and body."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.desks = dict[str, Desk]()
        self.lock = threading.Lock()
        # How far the hand-out is, which is told without waiting for it.
        self.making: dict[str, int] = {}

    def desk(self, query: QueryParams) -> Desk:
        """Return the desk of the study that a request names."""
        if (study := query["study"]) not in self.desks:
            if study not in studies_in(self.root):
                raise InputError(f"{study}: is not a study in {self.root}.")
            self.desks[study] = Desk(Folder(self.root, study))
        return self.desks[study]

    def get_studies(self, query: QueryParams, body: Body) -> dict[str, Any]:
        return {
            "folder": str(self.root),
            "studies": studies_in(self.root),
            "most_bytes": MOST_BYTES,
        }

    def post_studies(self, query: QueryParams, body: Body) -> dict[str, Any]:
        """Start a study in the page's folder or, if its files would replace others, in a new folder within it."""
        name, write = ("example", write_example) if body["example"] else ("plan", start_empty)
        for within in ("", name, *(f"{name}-{n}" for n in range(2, 100))):
            if not (
                within and ((self.root / within).exists() or (self.root / within).is_symlink())
            ):
                with suppress(InputError):
                    write(self.root / within)
                    return {"study": Path(within, "study.yaml").as_posix()}
        raise InputError(f"{self.root}: has too many studies. Open another folder.")

    def get_state(self, query: QueryParams, body: Body) -> dict[str, Any]:
        return self.desk(query).state()

    def get_watch(self, query: QueryParams, body: Body) -> dict[str, Any]:
        desk = self.desk(query)
        return {"stamp": desk.folder.stamp(), "run": desk.run and desk.run.progress()}

    def post_keys(self, query: QueryParams, body: Body) -> None:
        self.desk(query).edit(body["changes"], body["version"])

    def put_table(self, query: QueryParams, body: bytes) -> None:
        place = tuple(json.loads(query["place"]))
        self.desk(query).upload(place, query["name"], body, query["version"])

    def post_past(self, query: QueryParams, body: Body) -> None:
        desk = self.desk(query)
        desk.folder.expect(body["version"])
        desk.refresh()
        if body["undo"]:
            Pending(desk.folder).undo(desk.read)
        else:
            Pending(desk.folder).accept()

    def post_leaver(self, query: QueryParams, body: Body) -> None:
        desk = self.desk(query)
        desk.folder.expect(body["version"])
        desk.keep_leaver(body["staff"], body["worker"], body["day"], body["share"])

    def post_contract(self, query: QueryParams, body: Body) -> None:
        desk = self.desk(query)
        desk.folder.expect(body["version"])
        with desk.changing() as pending:
            pending.answer(desk.study, body["staff"], body["worker"], body["day"])

    def post_run(self, query: QueryParams, body: Body) -> None:
        self.desk(query).start()

    def post_cancel(self, query: QueryParams, body: Body) -> None:
        if run := self.desk(query).run:
            run.cancel()

    def get_report(self, query: QueryParams, body: Body) -> Response:
        desk = self.desk(query)
        page = desk.folder.inside(desk.study.output, "report.html").read_text(encoding="utf-8")
        return HTMLResponse(
            page.replace("</head>", f"{NO_COMMANDS}</head>", 1),
            headers={"content-security-policy": REPORT_POLICY},
        )

    def get_grid(self, query: QueryParams, body: Body) -> dict[str, Any]:
        return self.desk(query).draft(int(query["plan"])).grid(week_in(query))

    def post_try(self, query: QueryParams, body: Body) -> dict[str, Any]:
        return self.desk(query).draft(int(query["plan"])).answer(week_in(query), body["step"])

    def post_edit(self, query: QueryParams, body: Body) -> dict[str, Any]:
        return (
            self.desk(query)
            .draft(int(query["plan"]))
            .change(body["action"], body["step"], body["revision"], week_in(query))
        )

    def post_handout(self, query: QueryParams, body: Body) -> None:
        self.making = {"done": 0, "steps": 0}
        self.desk(query).draft(int(query["plan"])).hand_out(body["revision"], self.making)

    def get_making(self, query: QueryParams, body: Body) -> dict[str, int]:
        return self.making

    def get_handout(self, query: QueryParams, body: Body) -> Response:
        folder = self.desk(query).folder
        name = folder.recall("handed-out")["files"][int(query["number"])][query["part"]]
        return download(Path(name).name, folder.inside(name).read_bytes())

    def get_statements(self, query: QueryParams, body: Body) -> list[dict[str, Any]]:
        return statements(self.desk(query).study)

    def get_statement(self, query: QueryParams, body: Body) -> Response:
        scenario = self.desk(query).study.scenario(staff=query["staff"])
        return download("statement.xlsx", statement_workbook(scenario, statement_of(scenario)))

    def post_roll(self, query: QueryParams, body: Body) -> dict[str, Any]:
        desk = self.desk(query)
        if not any(scenario.is_over for scenario in desk.study.scenarios):
            desk.follow_handouts()  # the weeks ahead are expected to be worked as last handed out
        return open_next_year(desk.folder, desk.study, str(body["carry"]))

    def post_renew(self, query: QueryParams, body: Body) -> list[str]:
        return self.desk(query).renew()

    def get_to_settle(self, query: QueryParams, body: Body) -> Response:
        return download(TO_SETTLE, self.desk(query).folder.inside(TO_SETTLE).read_bytes())

    async def answer(self, request: Request) -> Response:
        """Return the response to a request under api/, unless it is too large."""
        if not (
            method := getattr(self, f"{request.method.lower()}_{request.path_params['name']}", None)
        ):
            return refusal("There is no such address.", 404)
        # The server reads no more than the length that is declared, so one must be.
        most = MOST_BYTES if request.method == "PUT" else MOST_JSON
        length = request.headers.get("content-length", "0")
        if "transfer-encoding" in request.headers or int(length) > most:
            return refusal(
                f"{request.query_params.get('name', 'The request')}: "
                f"is over the limit of {most // 10**6} MB, or does not give its size.",
                413,
            )
        return await run_in_threadpool(self.guarded, method, request, await request.body())

    def guarded(
        self, method: Callable[[QueryParams, Any], Any], request: Request, body: bytes
    ) -> Response:
        """Call an address's method, and turn what it returns or raises into a response."""
        try:
            with nullcontext() if method == self.get_making else self.lock:
                found = method(
                    request.query_params, json.loads(body) if request.method == "POST" else body
                )
        except (InputError, SolverError) as error:
            return refusal(str(error), 409 if isinstance(error, Outdated) else 422)
        except OSError as error:
            return refusal(
                f"{error.filename}: {error.strerror}. If it is open in another program, close it and try again.",
                422,
            )
        except (LookupError, TypeError, ValueError) as error:
            logging.getLogger("annualhours").warning("A request failed.", exc_info=error)
            return refusal(
                "That could not be done. The window in which you started the page has the details.",
                400,
            )
        return found if isinstance(found, Response) else JSONResponse(found)


def week_in(query: QueryParams) -> int | None:
    """Return the week that is open as days, counted from the calendar's start."""
    return int(query["week"]) if query.get("week") else None


def refusal(message: str, status: int) -> Response:
    return JSONResponse({"error": message}, status, {"connection": "close"})


def download(name: str, content: bytes) -> Response:
    return Response(
        content,
        200,
        {"content-disposition": f"attachment; filename*=UTF-8''{quote(name)}"},
        "application/octet-stream",
    )


def serve(root: Path, listener: socket.socket, token: str) -> None:
    """Serve the page for a folder until the process is interrupted."""
    # Windows may have it as plain text, which a browser will not run.
    mimetypes.add_type("text/javascript", ".js")
    page = Page(root)
    files = StaticFiles(directory=Path(__file__).with_name("page"), html=True)
    routes = [Route("/api/{name}", page.answer, methods=["GET", "POST", "PUT"]), Mount("/", files)]
    app = Guard(
        Starlette(routes=[Mount(f"/{token}", routes=routes)]), listener.getsockname()[1], token
    )
    # Uvicorn raises the signal again once it has stopped. A run must not outlive the page.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            config = uvicorn.Config(
                app,
                lifespan="off",
                ws="none",
                log_level="warning",
                proxy_headers=False,
                timeout_graceful_shutdown=2,
            )
            uvicorn.Server(config).run([listener])
    finally:
        for run in filter(None, (desk.run for desk in page.desks.values())):
            run.cancel()
