"""The keys of a case under the names and symbols that engineers use."""

_TABLES = {"material": "Steel", "load": "End loads", "weld": "Seam weld", "solid": "Stored solid"}
# By the key, or by its table and the key where the word means something else in another table.
_KEYS = {
    "radius": ("Radius", "R"),
    "outer_diameter": ("Outer diameter", "D"),
    "thickness": ("Thickness", "t"),
    "ring.thickness": ("Thickness", "tr"),
    "rib.thickness": ("Thickness", "ts"),
    "length": ("Length", "L"),
    "radius_over_thickness": ("", "R/t"),
    "diameter_over_thickness": ("", "D/t"),
    "radius_over_length": ("", "R/L"),
    "ends.bottom": ("Bottom edge", ""),
    "ends.top": ("Top edge", ""),
    "youngs_modulus": ("Young's modulus", "E"),
    "poisson_ratio": ("Poisson's ratio", "ν"),
    "yield_stress": ("Yield stress", "fy"),
    "plastic_modulus": ("Plastic modulus", "Ep"),
    "exponent": ("Exponent", "n"),
    "amplitude": ("Amplitude", "w0"),
    "half_waves": ("Half-waves", "n"),
    "load.axial": ("Axial share", "N/Np"),
    "load.bending": ("Bending share", "M/Mp"),
    "history.shortening": ("Shortening over L", ""),
    "force": ("Axial force", "N"),
    "moment": ("Moment", "M"),
    "shear": ("Shear", "Q"),
    "torque": ("Torque", "T"),
    "arm": ("Height of the post", ""),
    "held_load.axial": ("Axial share", "N/Np"),
    "pressure.bottom": ("At the bottom", "p"),
    "pressure.top": ("At the top", "p"),
    "wind.pressure": ("Pressure", "q"),
    "unit_weight": ("Unit weight", "γ"),
    "lateral_ratio": ("Lateral ratio", "K"),
    "wall_friction": ("Wall friction", "μ"),
}


def table_title(table: str) -> str:
    return _TABLES.get(table) or table.replace("_", " ").capitalize()


def key_title(key: str) -> str:
    """A dotted key's last name in words, with its symbol.

    >>> key_title("strake.2.material.yield_stress"), key_title("cylinder.radius_over_length"), key_title("weld.angle")
    ('Yield stress fy', 'R/L', 'Angle')
    """
    names = [name for name in key.split(".") if not name.isdecimal()]
    words, symbol = _KEYS.get(".".join(names[-2:])) or _KEYS.get(names[-1]) or (table_title(names[-1]), "")
    return f"{words} {symbol}".strip()
