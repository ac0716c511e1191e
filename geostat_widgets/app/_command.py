"""The ``geostat-widgets`` command. It imports only what the command at hand needs."""

import signal
import sys
import threading
import webbrowser
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ._listening import address, is_loopback, listen, token_for
from ._notebook import NOTEBOOK, call, notebook
from ._options import NAME, READING, SHOWING, given, parse
from ._refusal import Refusal


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        command, options = parse(sys.argv[1:] if arguments is None else arguments)
        {"serve": _serve, "publish": _publish, "lessons": _lessons}[command](options)
    except Refusal as refusal:
        print(f"{NAME}: {refusal}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _serve(options: Namespace) -> None:
    token = token_for(options.host, options.token, open_to_all=options.no_token)
    with listen(options.host, options.port) as door:
        content = _notebook_for(options)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with TemporaryDirectory(prefix=f"{NAME}-", ignore_cleanup_errors=True) as name:
            if content is None:
                path = options.file.resolve() / NOTEBOOK
            else:
                path = Path(name, NOTEBOOK)
                path.write_text(content, encoding="utf-8")
            # The socket holds the browser's request, so browser and server start side by side.
            _announce(options, door.getsockname()[1], token)
            _skip_unused_grammars()
            from ._serving import serve

            serve(
                path,
                door,
                Path(name),
                token=token,
                public=options.no_token,
                uploads=options.uploads is None,
                preheated=options.preheat,
                cull_seconds=options.cull_after,
            )


def _skip_unused_grammars() -> None:
    """Keep jsonschema from an optional import that takes longer than all of Voila's others.

    It checks the format "iri", which no schema of Voila's server uses.
    """
    modules: dict[str, Any] = sys.modules
    modules.setdefault("rfc3987_syntax", None)


def _notebook_for(options: Namespace) -> str | None:
    """Give the notebook's text, or None for a published folder, which has its own."""
    file, reading, showing = options.file, given(options, READING), given(options, SHOWING)
    if file is not None and _is_published(file):
        if reading or showing:
            raise Refusal(f"{file} is served as it was published. To change it, publish it again.")
        return None
    if file is None and reading:
        raise Refusal(f"--{next(iter(reading))} says how to read a file. Name one.")
    if file is not None or options.value is not None:
        from ._checking import check

        check(file, reading, options.value)
    if file is None:
        return notebook("gw.datasets.meuse()", showing)
    path = repr(str(file.expanduser().absolute()))
    return notebook(call("gw.read", path, options=reading) if reading else path, showing)


def _is_published(folder: Path) -> bool:
    try:
        return (folder / NOTEBOOK).is_file()
    except OSError:
        return False


def _announce(options: Namespace, port: int, token: str) -> None:
    link = address(options.host, port, token)
    print(f"The dashboard is at {link}\nPress Ctrl-C to stop.", flush=True)
    if not is_loopback(options.host):
        who = "has this link" if token else "can reach this computer"
        print(f"Anyone who {who} can use it. The connection is not encrypted.", flush=True)
    if not options.no_browser:
        threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()


def _publish(options: Namespace) -> None:
    from ._publishing import publish

    publish(options.file, options.folder, given(options, SHOWING), overwrite=options.overwrite)
    print(f"Published to {options.folder}. Its README.md says how to serve it.")


def _lessons(options: Namespace) -> None:
    from ._lessons import copy_lessons

    copied, kept = copy_lessons(options.folder)
    print(f"Files copied to {options.folder}: {len(copied)}.")
    if kept:
        print(f"There already, and left as they are: {', '.join(kept)}.")
