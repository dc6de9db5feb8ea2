"""Writes output files so that a failure leaves the old ones whole."""

import contextlib
import os
import stat
from collections.abc import Mapping

from rqm_dialect.errors import RqmError


def as_json(document: object) -> str:
    import json

    return json.dumps(document, indent=2) + "\n"


def write_all(texts: Mapping[str, str]) -> None:
    """Write each text beside its path, and only when all are written move them into place."""
    staged: dict[str, str] = {}
    path = ""
    try:
        for path, text in texts.items():
            mode = os.stat(path).st_mode if os.path.exists(path) else None
            if mode is not None and not stat.S_ISREG(mode):
                _write(path, text, "w")  # A pipe or device cannot be replaced.
                continue
            target = os.path.realpath(path)
            temporary = f"{target}.{os.urandom(4).hex()}.tmp"
            staged[temporary] = target
            _write(temporary, text, "x")
            if mode is not None:
                os.chmod(temporary, stat.S_IMODE(mode))
        for temporary, path in staged.items():
            os.replace(temporary, path)
    except OSError as error:
        raise RqmError(f"cannot write {path!r}: {error.strerror}") from None
    finally:
        for temporary in staged:
            with contextlib.suppress(OSError):
                os.unlink(temporary)


def _write(path: str, text: str, mode: str) -> None:
    with open(path, mode, encoding="utf-8", errors="backslashreplace", newline="") as stream:
        stream.write(text)
