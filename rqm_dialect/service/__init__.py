"""The optimiser over HTTP: the `rqm-serve` command, and a client that needs no extra."""

from rqm_dialect.service.client import Client

__all__ = ["Client"]
