"""Reads a workbook with calamine, as a program of its own.

A damaged or hostile file can make calamine ask for more memory than there is, which ends its
process. So this imports nothing of the package. Its arguments are the file's path and the most
bytes of memory and of text. It prints JSON, one value a line: for each sheet an object, and then
its rows.
"""

import contextlib
import datetime
import json
import sys


def _as_text(cell: object) -> str:
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return str(cell)


def main(path: str, most_memory: int, most_text: int) -> None:
    import python_calamine as calamine

    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (most_memory, most_memory))
    encode = json.JSONEncoder(default=_as_text, separators=(",", ":")).encode
    try:
        book = calamine.CalamineWorkbook.from_path(path)
    except calamine.CalamineError as error:
        print(encode({"error": f"{type(error).__name__} {error}"}))
        return
    for facts in book.sheets_metadata:
        if facts.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        about = {"name": facts.name, "visible": facts.visible == calamine.SheetVisibleEnum.Visible}
        try:
            sheet = book.get_sheet_by_name(facts.name)
        except calamine.CalamineError as error:
            print(encode(about | {"error": str(error)}))
            continue
        print(encode(about | {"start": sheet.start, "end": sheet.end}))
        for row in sheet.iter_rows() if sheet.start else ():
            while row and row[-1] == "":
                row.pop()
            line = encode(row)
            most_text -= len(line)
            if most_text < 0:
                print(encode({"error": "too much text"}))
                return
            print(line)


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
