"""Fills the cache with the CPU kernels that most tests use: python -m tests.compile_kernels"""

import fdshell
from fdshell.notices import withholding

TUBE = {"cylinder": {"radius": 500, "thickness": 10, "length": 250}, "material": {"yield_stress": 235}}

if __name__ == "__main__":
    with withholding():
        case = fdshell.Case(**TUBE, imperfection={"amplitude": 1})
        fdshell.run(case.replace({"weld.angle": 0}))
        fdshell.run(case.replace({"analysis.theory": "axisymmetric"}))
        fdshell.buckle(case.replace({"imperfection": None, "pressure": {"bottom": 1, "top": 1}}))
