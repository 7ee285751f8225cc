"""The [material] table."""

from typing import Annotated, Any

from fdshell.case.keys import Inner, Key, MissingKey, Table
from fdshell.case.kinds import Choice, Number, Rows, Text
from fdshell.errors import InputError
from fdshell.readers.coupon import PROOF_STRAIN, plastic_curve, proof_stress
from fdshell.readers.units import STRESS

_MODELS = Choice("perfectly_plastic", "elastic", "bilinear", "table", "ramberg_osgood", "two_surface")
_STRESS = Number(STRESS, above=0)
_TABLE, _RAMBERG, _TWO_SURFACE = ("table",), ("ramberg_osgood",), ("two_surface",)
CURVE = Rows(strain=Number(), stress=Number(STRESS))


class CouponColumns(Table):
    strain: Annotated[str, Key(Text(), "Its header or number")] = ""
    stress: Annotated[str, Key(Text(), "Its header or number")] = ""


class Material(Table):
    """The steel. A key of another model is an error."""

    selector = "model"
    alternatives = ((("yield_stress",), ("secant_stress",)), (("curve",), ("file",)))

    model: Annotated[str, Key(_MODELS, "Stress-strain law")] = "perfectly_plastic"
    youngs_modulus: Annotated[float, Key(_STRESS, "Young's modulus E")] = 206000.0
    poisson_ratio: Annotated[float, Key(Number(at_least=0, at_most=0.5), "Poisson's ratio")] = 0.3
    yield_stress: Annotated[
        float | None,
        Key(
            _STRESS,
            "Yield stress fy, which sets Np, Mp and the weld stress; the 0.2 % proof stress of a rounded curve",
            "required, unless elastic; a table's 0.2 % proof stress",
        ),
    ] = None
    plastic_modulus: Annotated[
        float | None,
        Key(
            Number(STRESS, at_least=0),
            "Slope of stress against plastic strain; with two surfaces, that of the bounding one",
            "required",
            ("bilinear", "two_surface"),
        ),
    ] = None
    hardening: Annotated[
        str | None,
        Key(
            Choice("kinematic", "isotropic"),
            "Whether the yield surface moves or grows",
            "kinematic if bilinear, isotropic for a table",
            ("bilinear", "table"),
        ),
    ] = None
    curve: Annotated[
        tuple[tuple[float, float], ...] | None,
        Key(CURVE, "Stress against total strain, starting on the elastic line", "required", _TABLE),
    ] = None
    file: Annotated[None, Key(Text(), "Coupon test with columns strain and stress", only=_TABLE)] = None
    column: Annotated[
        None, Key(Inner(CouponColumns), 'The [columns](#files) of `file`, as `{ strain = "e (%)" }`', "by name", _TABLE)
    ] = None
    sheet: Annotated[None, Key(Text(), "The sheet of `file`", "the one with such a table", _TABLE)] = None
    exponent: Annotated[
        float | None, Key(Number(at_least=1.5, at_most=200), "Ramberg-Osgood exponent n", "required", _RAMBERG)
    ] = None
    secant_stress: Annotated[
        float | None, Key(_STRESS, "Stress at which the secant modulus is 0.7 E", only=_RAMBERG)
    ] = None
    bounding_stress: Annotated[
        float | None, Key(_STRESS, "Initial size of the bounding surface", "required", _TWO_SURFACE)
    ] = None
    shape_modulus: Annotated[
        float | None, Key(_STRESS, "Shape parameter h of the approach to the bounding surface", "E/2", _TWO_SURFACE)
    ] = None
    plastic_curve: tuple[tuple[float, float], ...] = ()


def resolve_material(raw: Any, where: str) -> Material:
    values = Material.read(raw, where)
    model = values.get("model", Material.model_fields["model"].default)
    modulus = values.get("youngs_modulus", Material.model_fields["youngs_modulus"].default)
    if not 1e3 <= modulus <= 1e6:
        raise InputError(
            f"{where}.youngs_modulus = {modulus:g} MPa looks like a unit slip: steel has 206000 MPa. "
            'Bare numbers are MPa; write "206 GPa" or "2.06e11 Pa" to choose a unit.'
        )
    for name in ("yield_stress", "secant_stress", "bounding_stress"):
        if name in values and not 2e-5 <= values[name] / modulus <= 0.05:
            raise InputError(
                f"{where}.{name} = {values[name]:g} MPa looks like a unit slip beside E = {modulus:g} MPa. "
                'Bare numbers are MPa; write "235 MPa" or "50 ksi" to choose a unit.'
            )
    if model == "table":
        Material.require(values, where, "curve")
        values["plastic_curve"] = plastic_curve(values["curve"], modulus, f"{where}.curve")
        values.setdefault("yield_stress", proof_stress(values["plastic_curve"]))
        values.setdefault("hardening", "isotropic")
        if not 0.5 * values["plastic_curve"][0][1] <= values["yield_stress"] <= 1.1 * values["plastic_curve"][-1][1]:
            raise InputError(
                f"{where}.yield_stress = {values['yield_stress']:g} MPa lies off the curve, whose 0.2 % proof stress "
                f"is {proof_stress(values['plastic_curve']):.4g} MPa. Remove it to use that value."
            )
    elif model == "ramberg_osgood":
        Material.require(values, where, "exponent")
        _relate_proof_and_secant_stress(values, modulus)
    if model != "elastic" and "yield_stress" not in values:
        raise MissingKey(f'{where}.yield_stress is missing. Give it, or declare {where}.model = "elastic".')
    if model in ("bilinear", "two_surface"):
        Material.require(values, where, "plastic_modulus")
    if model == "bilinear":
        values.setdefault("hardening", "kinematic")
    if model == "two_surface":
        Material.require(values, where, "bounding_stress")
        values.setdefault("shape_modulus", modulus / 2)
        if values["bounding_stress"] <= values["yield_stress"]:
            raise InputError(f"{where}.bounding_stress must be above the yield stress, {values['yield_stress']:g} MPa.")
    for name in ("plastic_modulus", "shape_modulus"):
        if values.get(name, 0) > 100 * modulus:
            raise InputError(f"{where}.{name} = {values[name]:g} MPa looks like a unit slip. Bare numbers are MPa.")
    return Material(**values)


def _relate_proof_and_secant_stress(values: dict[str, Any], modulus: float) -> None:
    """The plastic strain is (3/7) (s07/E) (s/s07)^n, and 0.002 at the proof stress."""
    n, stress_scale = values["exponent"], 7 / 3 * PROOF_STRAIN * modulus
    if "secant_stress" in values:
        values["yield_stress"] = values["secant_stress"] * (stress_scale / values["secant_stress"]) ** (1 / n)
    elif "yield_stress" in values:
        values["secant_stress"] = values["yield_stress"] * (values["yield_stress"] / stress_scale) ** (1 / (n - 1))
