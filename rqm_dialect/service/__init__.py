"""The optimiser over HTTP: the `rqm-serve` command, and a client that needs no extra."""

from rqm_dialect.service.client import Client
from rqm_dialect.service.command import main

__all__ = ["Client", "main"]
