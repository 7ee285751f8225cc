"""The tiny flaws of a steel wall, too small for any fabrication to avoid.

An ideal wall that yields has many branches close together, and rounding would choose among them. A flaw leaves one
plain path. It changes smoothly with the case, and so does the strength.
"""

import math
from dataclasses import replace

from fdshell.model.model import AnyModel, Model
from fdshell.shell.random_field import Waves, white_noise
from fdshell.shell.scales import HALF_WAVE

# A flaw has every wave up to about these shares of the classical buckle's wave number.
# Koiter's circle, on which all critical waves lie, ends at 1 and 0.5.
_ALONG = 1.1
_AROUND = 0.4


def has_flaws(model: Model) -> bool:
    yields = any(math.isfinite(strake.yield_stress) for strake in model.shell.strakes)
    return bool(model.settings.flaw) and model.settings.theory == "shell" and yields


def with_symmetry_for_strength(model: AnyModel) -> AnyModel:
    """A wall that repeats round its axis starts as one lobe.

    A mirror plane at mid-length makes two buckles grow where one would, so flaws keep it only if it is asked for.
    """
    settings, own = model.settings, model.symmetry
    mirrored = settings.mirror or settings.symmetry == "quarter" or not has_flaws(model)
    return replace(model, symmetry=replace(own, mid_length=own.mid_length * mirrored, lobes=model.repeats))


def flaws_of(model: Model) -> list[Waves | None]:
    """One shape with both signs, in the model's symmetry and its angles. None stands for the ideal shape."""
    if not has_flaws(model):
        return [None]
    shell, symmetry = model.shell, model.symmetry
    half_waves, lobes = shell.length / min(shell.bending_lengths), math.pi * math.sqrt(shell.thinness)
    noise = white_noise(shell.length, _ALONG * half_waves / HALF_WAVE, _AROUND * lobes / HALF_WAVE, 0)
    size = model.settings.flaw * min(strake.thickness for strake in shell.strakes)
    flaw = noise.scaled(size).mirrored(bool(symmetry.mid_length), bool(symmetry.meridian or symmetry.waves))
    flaw = flaw.mean_round_the_wall() if symmetry.waves else flaw.repeating(symmetry.lobes)
    return [flaw, flaw.scaled(-1.0)]
