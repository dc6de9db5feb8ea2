"""One HTML file, from the files beside this one and the data."""

import json
from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from string import Template
from typing import Any

_SCRIPTS = ("elements.js", "rotations.js", "diagram.js", "globe.js", "layers.js")


def _read(name: str) -> str:
    return files("rqm_dialect.explain").joinpath(name).read_text(encoding="utf-8")


def render(data: dict[str, Any]) -> str:
    """The user's names reach the page only as JSON, and the scripts insert them only as text."""
    script = "\n".join(map(_read, _SCRIPTS))
    return Template(_read("page.html")).substitute(
        style=_read("page.css"),
        script=script,
        digest=b64encode(sha256(script.encode()).digest()).decode(),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
    )
