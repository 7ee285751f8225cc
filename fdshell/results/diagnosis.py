"""What `fdshell doctor` found."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from fdshell.wording.table import Table, figures


class Check(NamedTuple):
    """One run. `difference` is relative: on the CPU from a reference value, and on the GPU from the CPU."""

    case: str
    backend: str
    solver: str
    load_factor: float | None = None
    difference: float | None = None
    allowed: float | None = None
    seconds: float | None = None
    error: str | None = None

    @property
    def passed(self) -> bool:
        return self.error is None and (self.difference or 0.0) <= (self.allowed or 0.0)


@dataclass(frozen=True)
class Diagnosis:
    """`obstacle` says why there are no `gpus`, which is no failure."""

    versions: dict[str, str]
    gpus: tuple[dict[str, Any], ...]
    obstacle: str | None
    checks: tuple[Check, ...]

    @property
    def status(self) -> str:
        failed = sum(not check.passed for check in self.checks)
        return f"{failed} of {len(self.checks)} checks failed" if failed else "ok"

    def to_dict(self) -> dict[str, Any]:
        cuda = {"available": bool(self.gpus), "why_not": self.obstacle, "gpus": list(self.gpus)}
        return {
            "status": self.status,
            "versions": self.versions,
            "backends": {"cpu": {"available": True}, "cuda": cuda},
            "checks": [_finite(check._asdict()) | {"passed": check.passed} for check in self.checks],
        }

    def __str__(self) -> str:
        found = [_describe(gpu) for gpu in self.gpus] or [f"not available: {self.obstacle}."]
        backends = Table([("cpu", "available"), *(("cuda", text) for text in found)])
        header = ("Case", "Back end", "Solver", "Load factor", "Difference", "Allowed", "Seconds", "")
        errors = [
            f"{check.case}, {check.backend}, {check.solver}: {check.error}" for check in self.checks if check.error
        ]
        note = "Differences are from CalculiX on the CPU" + (", and from the CPU on the GPU." if self.gpus else ".")
        verdict = "All checks passed." if self.status == "ok" else f"{self.status}."
        versions = ", ".join(f"{name} {version}" for name, version in self.versions.items())
        table = Table(list(map(_row, self.checks)), header)
        return "\n".join([versions, "", str(backends), "", str(table), "", note, *errors, verdict])


def _finite(row: dict[str, Any]) -> dict[str, Any]:
    """JSON has no NaN."""
    return {key: None if isinstance(value, float) and not math.isfinite(value) else value for key, value in row.items()}


def _describe(gpu: dict[str, Any]) -> str:
    return f"{gpu['name']}, at most {gpu['flops'] / 1e12:.2g} TFLOP/s in float64 and {gpu['bandwidth'] / 1e9:.0f} GB/s"


def _row(check: Check) -> tuple[str, ...]:
    shares = ("-" if share is None else f"{share:.1e}" for share in (check.difference, check.allowed))
    seconds = "-" if check.seconds is None else f"{check.seconds:.2f}"
    return *check[:3], figures(check.load_factor), *shares, seconds, "ok" if check.passed else "FAILED"
