"""What a report is made of. All of it is plain text, which only the page turns into HTML."""

from .blocks import MOST_ROWS, Account, Block, Figure, Step, Table
from .phrases import agreed, exact, joined, p_cell, p_is, percent, some, with_error, within
from .references import REFERENCES, cited_in
