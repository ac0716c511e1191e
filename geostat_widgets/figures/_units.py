"""The unit in which a chart, and the boxes beside it, write lengths."""

KILOMETRES_FROM = 10_000


def length_unit(unit: str, reach: float) -> tuple[str, int]:
    """Give the unit for an axis that ends at ``reach``, and how many of ``unit`` make one of it.

    >>> length_unit("m", 9000), length_unit("m", 12_000)
    (('m', 1), ('km', 1000))
    """
    return ("km", 1000) if unit == "m" and reach >= KILOMETRES_FROM else (unit, 1)
