"""Which solver this is. A version number alone would not tell one checkout from the next."""

import hashlib
from functools import cache
from pathlib import Path

_NOT_THE_SOLVER = {"cli", "web", "results", "reports", "wording", "decks", "rules", "evidence"}


@cache
def solver_fingerprint(package: Path = Path(__file__).parents[1]) -> str:
    """A hash of the version and of all source between a case and its strength, the same on every system."""
    digest = hashlib.sha256()
    for parts in sorted(source.relative_to(package).parts for source in package.rglob("*.py")):
        if _NOT_THE_SOLVER.isdisjoint(parts):
            digest.update(package.joinpath(*parts).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
