"""The command `annualhours open` serves the planner's page to this computer."""

import secrets
import socket
import webbrowser
from argparse import Namespace
from importlib.util import find_spec

from annualhours.commands.main import DONE
from annualhours.errors import InputError


def main(arguments: Namespace) -> int:
    if not all(map(find_spec, ("starlette", "uvicorn", "ruamel"))):
        raise InputError(
            'The page needs the extra app. In the folder that you installed from: pipx install --force ".[app]"'
        )
    if arguments.folder.exists() and not arguments.folder.is_dir():
        raise InputError(f"{arguments.folder}: is a file. Name the folder that holds the study.")
    from annualhours.planner.app.server import serve

    try:
        listener = socket.create_server(("127.0.0.1", arguments.port))
    except (OSError, OverflowError):
        raise InputError(
            f"--port: {arguments.port} is taken, or not allowed. Leave it out to get a free one."
        ) from None
    arguments.folder.mkdir(parents=True, exist_ok=True)
    token = secrets.token_urlsafe(24)
    address = f"http://127.0.0.1:{listener.getsockname()[1]}/{token}/"
    print(
        "The page is at this address, which is also its key. Ctrl-C closes it.",
        address,
        sep="\n",
        flush=True,
    )
    if not arguments.no_browser:
        webbrowser.open(address)
    serve(arguments.folder.resolve(), listener, token)
    return DONE
