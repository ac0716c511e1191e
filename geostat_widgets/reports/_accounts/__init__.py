"""What is told of each kind of model."""

from .catalogue import account_of
