"""Users' names are made safe for paths here."""

import hashlib
import re
import unicodedata

SWEEP, DESIGN = "sweep-", "design-"  # begin the names of a key's figures


def slug(name: str) -> str:
    """Return a name that is safe in any path or command. A changed one gets a checksum, so none collide."""
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,39}", name):
        return name
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    words = re.findall(r"[A-Za-z0-9]+", letters[:30])
    return "-".join([*words, hashlib.sha256(name.encode()).hexdigest()[:10]])


def key_slug(key: str) -> str:
    """Return a swept key as part of a path: `rolling_limits[2].weeks` gives `rolling_limits.2.weeks`."""
    return ".".join(map(slug, re.findall(r"[^.\[\]]+", key)))
