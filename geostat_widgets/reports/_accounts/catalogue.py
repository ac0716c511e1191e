"""Which account suits a model."""

from typing import Any

from ...core._messages import DataError
from ...models._model import Model
from .._content import Account
from . import areal, atlas, autocorrelation, kriging, pattern, power, sandbox, scan

# The sandbox is a kriging model too, and so comes before it.
_SUBJECTS = sandbox, kriging, atlas, autocorrelation, scan, power, areal, pattern


def account_of(model: Model) -> Account[Any]:
    for subject in _SUBJECTS:
        if isinstance(model, subject.ACCOUNT.kind):
            return subject.ACCOUNT
    raise DataError(f"A {type(model).__name__} has no report. Give the model of an analysis.")
