"""What a model says of its input, apart from any result."""

from collections.abc import Collection, Iterable

from ...core._messages import Caution


class Remarks:
    """The notices of reading the data and of checking the settings, and the doubts among them."""

    def __init__(self) -> None:
        self.notices: list[str] = []
        self._doubts: dict[Caution, tuple[str, ...]] = {}

    def note(self, notices: Iterable[str]) -> None:
        self.notices += [text for text in dict.fromkeys(notices) if text not in self.notices]

    def doubt(self, warning: Caution, names: Iterable[str]) -> None:
        self.note([warning])
        self._doubts[warning] = tuple(names)

    def settled_by(self, chosen: Collection[str]) -> list[Caution]:
        """List the doubts that end when these settings are chosen."""
        return [text for text, names in self._doubts.items() if any(n in chosen for n in names)]

    def withdraw(self, warning: Caution) -> None:
        self._doubts.pop(warning, None)
        self.notices.remove(warning)
