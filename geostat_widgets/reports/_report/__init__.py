"""One analysis, or several, as a page that needs no network."""

from .chapter import method_of
from .page import html, write_report
