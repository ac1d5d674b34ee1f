"""Fingerprints for cache keys."""

import dataclasses
import hashlib
import json
from collections.abc import Mapping
from typing import Any


def digest(*parts: object) -> str:
    """Return a fingerprint of sources, settings and plain values.

    Files and tables remember their own fingerprint, so this is cheap at any size.
    """
    text = json.dumps(parts, default=_describe, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def _describe(part: Any) -> object:
    if hasattr(part, "digest"):
        return part.digest
    if dataclasses.is_dataclass(part):
        return {item.name: getattr(part, item.name) for item in dataclasses.fields(part)}
    if isinstance(part, bytes):
        return hashlib.sha256(part).hexdigest()
    if isinstance(part, Mapping):
        return dict(part)
    return part.tolist()  # NumPy numbers and arrays
