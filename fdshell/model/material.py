"""From a case's material table to the law that the kernels run."""

from fdshell.case.material import Material
from fdshell.errors import InputError
from fdshell.materials import laws


def law_of(material: Material) -> laws.Law:
    """The law of a material, in MPa."""

    def constants(*keys: str) -> list[float]:
        # The case has already made sure that each model has its keys.
        return [getattr(material, key) for key in ("youngs_modulus", "poisson_ratio", *keys)]

    match material.model:
        case "elastic":
            return laws.elastic_law(*constants())
        case "perfectly_plastic":
            return laws.perfectly_plastic_law(*constants("yield_stress"))
        case "bilinear":
            kinematic = material.hardening == "kinematic"
            return laws.bilinear_law(*constants("yield_stress", "plastic_modulus"), kinematic=kinematic)
        case "table":
            if material.hardening == "kinematic":
                raise InputError(
                    'material.hardening = "kinematic" is not available for a table, which hardens isotropically. '
                    'Remove the key, or for reversed loading use material.model = "two_surface" or "bilinear".'
                )
            return laws.table_law(material.youngs_modulus, material.poisson_ratio, material.plastic_curve)
        case "ramberg_osgood":
            return laws.ramberg_osgood_law(*constants("secant_stress", "exponent"))
        case "two_surface":
            keys = ("yield_stress", "bounding_stress", "plastic_modulus", "shape_modulus")
            return laws.two_surface_law(*constants(*keys))
    raise InputError(f"material.model = {material.model!r} has no law.")
