"""KML and KMZ. Only placemarks are read: no link, style or overlay is ever followed.

GDAL's KML driver drops the values, and its LIBKML driver is not in every build.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import PurePosixPath
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from pyproj import CRS

from ....core._messages import DataError, counted, first_few, notify
from .. import limits
from ..decoding import decode
from ..source import File, Parsed, choose_best, suffix_of
from . import archive, ogr, placemarks
from .delimited import opening
from .features import shapes_of
from .markup import check_entities, local

EVERY_FOLDER = "All folders"
_MOST_DEPTH = 100
_UNREAD = {"NetworkLink": "network link", "GroundOverlay": "raster overlay"}


def recognises(file: File) -> bool:
    if names := archive.names_in(file):
        kinds = {suffix_of(name) for name in archive.data_files(names)}
        return kinds - {".txt"} == {".kml"}
    text = opening(file, 2**15)
    root = r"<(?:\w+:)?kml[\s>]|^\s*(?:<\?[^>]*>\s*)?<(?:Document|Folder|Placemark)[\s>]"
    return text.lstrip().startswith("<") and bool(re.search(root, text))


def parse(file: File) -> Parsed:
    folders: dict[str, list[Element]] = {}
    unread: dict[str, list[str]] = defaultdict(list)
    types: dict[str, str] = {}
    for name, content in _documents(file):
        root = _tree(content, file.encoding)
        for title, marks in _folders(root, PurePosixPath(name).stem):
            taken = title in folders or title == EVERY_FOLDER
            folders[f"{title} (#{len(folders) + 1})" if taken else title] = marks
        types |= {each.get("name", ""): each.get("type", "") for each in root.iter("SimpleField")}
        for tag, noun in _UNREAD.items():
            for element in root.iter(tag):
                unread[noun].append(repr(element.findtext("name", "unnamed")[:40]))
    left_out = " and ".join(f"{counted(len(v), k)} ({first_few(v, 3)})" for k, v in unread.items())
    if not folders:
        raise DataError(
            f"{file.name} has no placemarks{left_out and f', only {left_out}'}. Links are not "
            "followed and pictures are not read: save the places themselves as KML."
        )
    if left_out:
        notify(f"Only placemarks are read from KML. Left out: {left_out}.")
    if len(folders) > 1:
        folders[EVERY_FOLDER] = [mark for marks in folders.values() for mark in marks]
    layers = list(folders)
    layer = choose_best(layers, [layers[0], *layers[1:][-1:], *layers[1:-1]], file.layer)
    table = placemarks.table(folders[layer], types)
    if layer == EVERY_FOLDER and "folder" not in table:
        table["folder"] = [name for name, marks in folders.items() if name != layer for _ in marks]
    shapes = shapes_of([placemarks.geometry(mark) for mark in folders[layer]])
    return ogr.placed(table, shapes, CRS.from_epsg(4326), layers=tuple(layers), layer=layer)


def _documents(file: File) -> Iterator[tuple[str, bytes]]:
    if not archive.recognises(file):
        yield file.name, file.content
        return
    with archive.open_zip(file.content) as zipped:
        members = archive.members_of(zipped)
        for name in archive.data_files(archive.without_litter(members)):
            if suffix_of(name) == ".kml":
                yield name, archive.unzipped(zipped, members[name])


def _tree(content: bytes, encoding: str | None) -> Element:
    """Parse without namespaces: files use prefixes that they never declare."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!(?i:utf))([\w-]+)", content)
    text = decode(content, encoding or (declared[1].decode() if declared else None))
    document = text.strip().encode()
    check_entities(document)
    builder, parser, depth, count = TreeBuilder(), expat.ParserCreate("utf-8"), 0, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth += 1
        if depth > _MOST_DEPTH:
            raise DataError("The KML nests its elements too deeply. Export it again.")
        if builder.start(local(tag), attributes).tag == "Placemark":
            count += 1
            limits.check_shape(count)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(local(tag))

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.buffer_text = builder.data, True
    # A default that a DTD gives an attribute would be copied into every element.
    parser.specified_attributes = True
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        if error.code != expat.errors.codes[expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT]:
            raise DataError(f"The KML is broken ({error}). Export it again.") from None
        notify(f"Skipped the text after the end of the KML, from line {error.lineno:,}.")
    return builder.close()


def _folders(root: Element, stem: str) -> Iterator[tuple[str, list[Element]]]:
    """Give each element that has placemarks of its own, in the order of the file."""
    if root.tag == "Placemark":
        yield stem, [root]
    for element in root.iter():
        if marks := element.findall("Placemark"):
            yield element.findtext("name", "").strip() or stem, marks
