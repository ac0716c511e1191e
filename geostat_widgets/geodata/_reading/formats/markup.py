"""XML from a stranger: no entity is declared, and so none is expanded or fetched."""

import io
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ....core._messages import DataError


def check_entities(content: bytes) -> None:
    # Without its zero bytes, UTF-16 reads like any other encoding.
    if b"<!ENTITY" in content.replace(b"\0", b""):
        raise DataError(
            "The file declares XML entities. Save it again from the program that made it."
        )


def local(name: str) -> str:
    """Give a tag or an attribute without its namespace, which differs by version and by maker."""
    return name.rpartition("}")[2].rpartition(":")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.attrib.items()}


def finished(content: bytes, *tags: str) -> Iterator[Element]:
    """Yield the elements of these names as each ends, and then free them."""
    check_entities(content)
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if local(element.tag) in tags:
            yield element
            element.clear()
