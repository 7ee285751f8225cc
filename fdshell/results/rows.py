"""What each analysis adds to a row of a sweep."""

from typing import Any

from fdshell.results.buckling import Buckling
from fdshell.results.gmnia import Gmnia, Reference
from fdshell.results.result import STRENGTH_KEYS
from fdshell.results.verification import Verification
from fdshell.wording.table import share

Row = dict[str, Any]

_CRITICAL = ("n_over_ncl", "m_over_mcl", "axial_force", "moment", "shear", "torque", "load_factor", "error_estimate")
_REFERENCES = ("lba", "mna", "relative_slenderness", "reduction")
COLUMNS = {
    "run": STRENGTH_KEYS,
    "buckle": (*_CRITICAL, "lobes"),
    "gmnia": (*STRENGTH_KEYS, *_REFERENCES, "shape"),
    "verify": ("utilisation", "passes", "verdict", "state"),
    "curve": (*STRENGTH_KEYS, *_REFERENCES),
}
NOT_NUMBERS = ("limit", "shape", "passes", "verdict", "state")


def buckling_row(found: Buckling) -> Row:
    return {name: getattr(found, name) for name in COLUMNS["buckle"]} | _remarks(found)


def gmnia_row(found: Gmnia) -> Row:
    trial = found.governing
    strength = {} if trial is None else trial.result.to_row() | {"shape": trial.label}
    return strength | references(found.lba, found.mna, found.load_factor) | _remarks(found)


def verification_row(found: Verification) -> Row:
    verdict = found.verdict()
    words = {"verdict": verdict.headline, "state": verdict.state}
    return {"utilisation": found.utilisation, "passes": found.passes} | words | _remarks(found)


def references(lba: Reference, mna: Reference, strength: float | None) -> Row:
    squared = share(mna.load_factor, lba.load_factor)
    values = lba.load_factor, mna.load_factor, squared and squared**0.5, share(strength, mna.load_factor)
    return dict(zip(_REFERENCES, values, strict=True))


def _remarks(found: Any) -> Row:
    return {"status": found.status, "warnings": list(found.warnings)}
