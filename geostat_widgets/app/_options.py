"""The command's arguments."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

from ._listening import FIRST_PORT
from ._notebook import CULL_SECONDS
from ._parts import PARTS
from ._refusal import Refusal

NAME = "geostat-widgets"
READING = ("x", "y", "crs", "layer", "encoding", "decimal", "censored", "sentinels", "swap")
"""The flags that are keywords of `read`."""
SHOWING = ("value", "title", "text", "hide", "uploads")
"""The flags that are keywords of `explore`."""
_OTHER_COMMANDS = f"""other commands:
  {NAME} publish SAVED_ANALYSIS DIR   write a folder for Voila or Binder
  {NAME} lessons DIR                  copy the lesson notebooks"""


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise Refusal(f"{message[0].upper()}{message[1:]}. See {self.prog} --help.")


def parse(arguments: Sequence[str]) -> tuple[str, Namespace]:
    """Give the command, "serve" unless another is named first, and its options."""
    others = {"publish": _publish_parser, "lessons": _lessons_parser}
    if arguments and arguments[0] in others:
        return arguments[0], others[arguments[0]]().parse_args(arguments[1:])
    return "serve", _serve_parser().parse_args(arguments)


def given(options: Namespace, names: Sequence[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name, None)) is not None}


def _serve_parser() -> ArgumentParser:
    parser = _Parser(
        prog=NAME,
        usage="%(prog)s [FILE] [--value COLUMN] [--port N] [--no-browser] [more options]",
        description="Serve the dashboard. With no FILE it opens on the Meuse zinc data.",
        epilog=_OTHER_COMMANDS,
        formatter_class=RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add(
        "file",
        nargs="?",
        type=Path,
        metavar="FILE",
        help="data, saved analysis, .prm, published folder",
    )
    add("--value", metavar="COLUMN", help="the variable to start on")
    add("--port", type=_whole(0, 65535), metavar="N", help=f"default: first free from {FIRST_PORT}")
    add("--no-browser", action="store_true", help="do not open a browser")
    add("--version", action="version", version=f"{NAME} {version(NAME)}")

    add = parser.add_argument_group("reading FILE").add_argument
    add("--x", metavar="COLUMN", help="easting or longitude, by name or number from 1")
    add("--y", metavar="COLUMN", help="northing or latitude")
    add("--crs", help="what the coordinates are in, such as EPSG:28992")
    add("--layer", metavar="NAME", help="the layer or sheet, by name or number from 1")
    add("--encoding", metavar="NAME", help="such as cp932, if the file leaves it in doubt")
    add("--decimal", metavar="MARK", help="a point or a comma, if the file leaves it in doubt")
    add("--censored", metavar="HOW", help="what <0.5 becomes: missing, limit, half or zero")
    add("--sentinels", metavar="HOW", help="what marks such as -9999 become: missing or keep")
    add("--swap", action="store_const", const=True, help="exchange x and y")
    add("--no-swap", action="store_const", const=False, dest="swap", help="x and y are right")

    _add_presentation(parser)

    add = parser.add_argument_group("serving a class").add_argument
    add("--host", default="127.0.0.1", metavar="ADDRESS", help="0.0.0.0 lets other computers in")
    add("--preheat", type=_whole(0), default=1, metavar="N", help="kernels kept ready (default: 1)")
    add(
        "--cull-after",
        type=_whole(1),
        default=CULL_SECONDS,
        metavar="SECONDS",
        help=f"end a kernel whose page is lost for so long (default: {CULL_SECONDS})",
    )
    add = parser.add_mutually_exclusive_group().add_argument
    add("--token", nargs="?", const="", metavar="WORD", help="what visitors need (default: random)")
    add("--no-token", action="store_true", help="ask for none, even beyond this computer")
    return parser


def _publish_parser() -> ArgumentParser:
    parser = _Parser(prog=f"{NAME} publish", description="Write a folder for Voila or Binder.")
    add = parser.add_argument
    add(
        "file",
        type=Path,
        metavar="SAVED_ANALYSIS",
        help="from Save analysis, board.save or model.save",
    )
    add("folder", type=Path, metavar="DIR")
    add("--overwrite", action="store_true", help="replace the files of an earlier publication")
    _add_presentation(parser)
    return parser


def _lessons_parser() -> ArgumentParser:
    parser = _Parser(prog=f"{NAME} lessons", description="Copy the lessons. Overwrites nothing.")
    parser.add_argument("folder", type=Path, metavar="DIR")
    return parser


def _add_presentation(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("what visitors see").add_argument
    add("--title", help="the heading of the page")
    add("--text", metavar="MARKDOWN", help="a few lines under the heading")
    parts = "; ".join(f"{name}: {meaning}" for name, meaning in PARTS.items())
    add("--hide", type=_parts, action="extend", metavar="PART,…", help=parts)
    add("--hide-controls", action="store_const", const=[*PARTS], dest="hide", help="hide all four")
    add("--no-uploads", action="store_const", const=False, dest="uploads", help="take no files")


def _parts(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    if not set(names) <= PARTS.keys():
        raise ArgumentTypeError(f"choose from {', '.join(PARTS)}, not {text!r}")
    return names


def _whole(least: int, most: int | None = None) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not text.isdecimal() or int(text) < least or int(text) > (most or int(text)):
            limits = f"from {least}" + (f" to {most}" if most else "")
            raise ArgumentTypeError(f"give a whole number {limits}, not {text!r}")
        return int(text)

    return convert
