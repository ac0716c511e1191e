"""The lesson notebooks that come with the package."""

from pathlib import Path

from ._refusal import Refusal

PACKAGE = Path(__file__).resolve().parents[1]
IN_WHEEL = "_notebooks"


def files_in(folder: Path) -> dict[str, Path]:
    """List files by their relative names, without caches and hidden files."""
    named = {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*"))}
    return {
        name: path
        for name, path in named.items()
        if path.is_file()
        and not any(part.startswith((".", "__pycache__")) for part in name.split("/"))
    }


def lessons() -> dict[str, Path]:
    """Find them inside the package or, in an editable install, beside it."""
    packaged, checkout = PACKAGE / IN_WHEEL, PACKAGE.parent
    is_checkout = not packaged.is_dir() and (checkout / "pyproject.toml").is_file()
    return files_in(checkout / "notebooks" if is_checkout else packaged)


def copy_lessons(folder: Path) -> tuple[list[str], list[str]]:
    """Give the names of the files copied, and of those that were there already."""
    copied, kept = [], []
    if not lessons():
        raise Refusal("This installation holds no lessons. Install the package again.")
    try:
        for name, source in lessons().items():
            target = folder.expanduser() / name
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                with target.open("xb") as stream:
                    stream.write(source.read_bytes())
                copied.append(name)
            except FileExistsError:
                kept.append(name)
    except OSError as error:
        raise Refusal(f"{folder} cannot be written: {error.strerror}. Name a folder.") from None
    return copied, kept
