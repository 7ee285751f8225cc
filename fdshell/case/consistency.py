"""Checks across tables: what cannot go together."""

from collections import Counter
from itertools import accumulate
from math import copysign

from fdshell.case.fittings import check_overlaps
from fdshell.case.keys import Raw, numbered
from fdshell.case.parts import Parts, arm_of, end_loads_of, single_imperfections
from fdshell.case.wall import is_tapered
from fdshell.errors import InputError


def check_consistency(case: Parts, raw: Raw) -> None:
    if case.welds and any(strake.material.yield_stress is None for strake in case.strakes):
        raise InputError(
            "[weld] needs material.yield_stress, which sets its residual stress. Give it, or remove [weld]."
        )
    _check_supports(case, raw)
    check_overlaps(raw, case.strakes, case.ribs, case.openings)
    _check_grid(case)
    _check_sections(case, raw)
    if case.analysis.theory == "axisymmetric":
        _check_axisymmetric(case, raw)
    if case.analysis.mirror and case.analysis.symmetry == "none":
        raise InputError('analysis.mirror = true contradicts analysis.symmetry = "none". Remove one of them.')
    if case.analysis.mirror and (culprit := _breaks_mirror(case)):
        raise InputError(
            f"analysis.mirror = true needs a case that is symmetric about mid-length, but {culprit} is not. "
            "Remove analysis.mirror."
        )


def _check_grid(case: Parts) -> None:
    """The error is measured on a coarser grid, which must still show the buckle of each panel."""
    fewest = 4 * len({round(angle, 6) for rib in case.ribs for angle in rib.angles})
    if (given := case.grid.circumferential) and given < fewest:
        raise InputError(
            f"grid.circumferential = {given} leaves fewer than four intervals between two ribs. "
            f"Give at least {fewest}, or remove the key."
        )


def _given(case: Parts, raw: Raw, name: str) -> list[str]:
    """The keys that give an end load of this name, or drive one."""
    tables = [("load", case.load), ("held_load", case.held_load)]
    tables += zip((where for where, _ in numbered(raw, "design_load")), case.design_loads, strict=True)  # type: ignore[arg-type]
    keys = [f"{where}.{name}" for where, table in tables if getattr(end_loads_of(table), name)]
    keys += ["load.bending"] * bool(name == "moment" and case.load and case.load.bending)
    driven = case.history.driven if case.history else ""
    return keys + [f"history.{driven}"] * ((name, driven) in (("moment", "rotation"), ("shear", "sway")))


def _check_supports(case: Parts, raw: Raw) -> None:
    support, bottom, top = case.cylinder.support, case.cylinder.ends.bottom, case.cylinder.ends.top
    shears, moments, torques = (_given(case, raw, name) for name in ("shear", "moment", "torque"))
    posts, tapered = ["load.arm"] * bool(arm_of(case)), is_tapered(case.strakes)
    winds, cones = ["[wind]"] * bool(case.wind), ["a top radius"] * tapered
    plane = "symmetry" in (bottom, top)
    refusals = (
        (
            plane,
            shears + torques + posts + cones,
            'has no mirror image. Replace the "symmetry" edge, and model the whole.',
        ),
        (bottom == "free", shears + torques + posts, 'acts on the top, so the bottom cannot be "free". Swap the ends.'),
        (
            support == "simple",
            shears + posts,
            'needs a top that can sway. Set cylinder.support = "cantilever" or "guided".',
        ),
        (support == "guided", moments, 'would go into the guide. Set cylinder.support = "cantilever".'),
        (not top.startswith("BC1"), posts, 'stands on a plate. Make the top end "clamped" or "pinned".'),
        (bottom == top == "symmetry", moments, 'cannot bend a wall between two "symmetry" edges. Make one "clamped".'),
        (
            plane and not any(e.startswith("BC") for e in (bottom, top)),
            winds,
            "needs an edge that holds the wall sideways.",
        ),
        (
            tapered,
            [f"[{n}]" for n in ("solid", "friction") if getattr(case, n)],
            "needs a cylinder. Remove the top radius.",
        ),
    )
    for applies, keys, complaint in refusals:
        if applies and keys:
            raise InputError(f"{keys[0]} {complaint}")
    if case.history and case.held_load:
        driven = {"shortening": "force", "rotation": "moment", "sway": "shear"}[case.history.driven]
        if getattr(case.held_load, driven):
            raise InputError(
                f"held_load.{driven} cannot be held while history.{case.history.driven} sets it. Remove it."
            )
        if case.history.force and case.held_load.force:
            raise InputError("[history] and [held_load] both give the axial force. Remove one of them.")


def _breaks_mirror(case: Parts) -> str | None:
    """The first thing that differs between the two halves. Surveys and buckling modes are not judged here."""

    def is_symmetric(items: list[tuple[float, object]]) -> bool:
        shares = [(position / case.cylinder.length, item) for position, item in items]
        return Counter((round(s, 7), item) for s, item in shares) == Counter((round(1 - s, 7), i) for s, i in shares)

    tops = list(accumulate(strake.height for strake in case.strakes))
    # Each offset is taken towards mid-length, as its mirror image is.
    joints = [
        (top, (above.joint, copysign(1, case.cylinder.length / 2 - top) * above.offset))
        for top, above in zip(tops, case.strakes[1:], strict=False)
        if above.offset or above.joint != "rigid"
    ]
    sections = [(strake.thickness, strake.material) for strake in case.strakes]
    middles = [top - strake.height / 2 for top, strake in zip(tops, case.strakes, strict=True)]
    stepped = len(set(sections)) > 1 and not is_symmetric(list(zip(middles, sections, strict=True)))
    placed = [
        (f.position, f.model_copy(update={"position": 0})) for f in single_imperfections(case) if f.position is not None
    ]
    breaks = {
        "cylinder.ends": case.cylinder.ends.bottom != case.cylinder.ends.top,
        "cylinder.support": case.cylinder.support != "simple",
        "a top radius": is_tapered(case.strakes),
        "a torque": any(end_loads_of(table).torque for table in (case.load, case.held_load)),
        "[[strake]]": stepped
        or abs(sum(strake.offset for strake in case.strakes)) > 1e-9
        or not is_symmetric(list(joints)),
        "[[ring]]": not is_symmetric([(ring.position, (ring.depth, ring.thickness, ring.side)) for ring in case.rings]),
        "imperfection.half_waves": any(flaw.amplitude and (flaw.half_waves or 0) % 2 for flaw in case.imperfections),
        'imperfection.shape = "random"': any(flaw.amplitude and flaw.shape == "random" for flaw in case.imperfections),
        "imperfection.position": not is_symmetric(list(placed)),
        "[pressure]": case.pressure and case.pressure.bottom != case.pressure.top,
    } | {f"[{name}]": getattr(case, name) for name in ("friction", "solid", "liquid", "self_weight")}
    return next((name for name, is_broken in breaks.items() if is_broken), None)


def _check_sections(case: Parts, raw: Raw) -> None:
    names = ["load", *(where for where, _ in numbered(raw, "design_load"))]
    for where, load in zip(names, (case.load, *case.design_loads), strict=True):
        if load is None or not load.sections:
            continue
        if case.cylinder.support != "cantilever" or case.cylinder.ends.bottom == "free" or arm_of(case):
            raise InputError(
                f"{where}.sections are those of a wall that stands free on its base. "
                'Set cylinder.support = "cantilever", with no load.arm.'
            )
        heights, length = [row[0] for row in load.sections], case.cylinder.length
        if len(set(heights)) < len(heights) or max(heights) >= length or 0 < max(heights) <= length / 1000:
            raise InputError(
                f"{where}.sections need different heights below the top, at {length:g} mm. Bare numbers are mm, and "
                "the loads on the top are the table's other keys."
            )
        if not any(end_loads_of(load)) and not any(any(row[1:5]) for row in load.sections):
            raise InputError(f"{where}.sections are all zero. Give them a force, or remove them.")


def _check_axisymmetric(case: Parts, raw: Raw) -> None:
    present = {
        "bending (load.bending or load.moment)": case.load and (case.load.bending or case.load.moment),
        "a seam weld ([weld])": case.welds,
        "[wind]": case.wind,
        "[[rib]]": case.ribs,
        "[[opening]]": case.openings,
        "history.rotation": case.history and case.history.rotation,
        "grid.circumferential": case.grid.circumferential,
        "analysis.rotation_limit": case.analysis.rotation_limit,
        "a top radius": is_tapered(case.strakes),
        "load.sections": case.load and case.load.sections,
        "held_load.moment": case.held_load and case.held_load.moment,
    } | dict.fromkeys(_given(case, raw, "shear") + _given(case, raw, "torque"), True)
    for (where, _), imperfection in zip(numbered(raw, "imperfection"), case.imperfections, strict=True):
        present[f'{where}.shape = "{imperfection.shape}"'] = not imperfection.is_axisymmetric
    for name, is_present in present.items():
        if is_present:
            raise InputError(f'analysis.theory = "axisymmetric" cannot take {name}. Remove it, or use "shell".')
