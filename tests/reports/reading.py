"""A report as a reader gets it."""

from collections import defaultdict
from html.parser import HTMLParser


class Page(HTMLParser):
    """``texts`` holds each section's text by its class, and ``rows`` the cells of all tables."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.rows, self.texts, self._section = [], [], defaultdict(str), "head"
        self._in_cell = False
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag in ("section", "header", "pre"):
            self._section = dict(attributes).get("class", tag)
        elif tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
        self._in_cell = tag in ("td", "th")

    def handle_endtag(self, tag):
        self._in_cell = False
        if tag == "pre":
            self._section = "code"

    def handle_data(self, data):
        self.texts[self._section] += data
        if self._in_cell:
            self.rows[-1][-1] += data

    def count(self, tag):
        return sum(name == tag for name, _ in self.tags)

    def row(self, first):
        return next(row[1:] for row in self.rows if row[0] == first)
