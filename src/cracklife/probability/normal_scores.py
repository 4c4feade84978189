"""The standard normal quantile as a vectorised kernel; SciPy's takes a third as long as growing the crack.

The rational functions are those of Wichura, Algorithm AS 241, Applied Statistics 37, 1988.
"""

import math

from cracklife.mechanics.kernels.compiler import kernel
from cracklife.mechanics.kernels.vector_math import polynomial, positive_log2, smaller
from cracklife.schema.kinds import Array

_CENTRE = (
    (2.5090809287301226727e3, 3.3430575583588128105e4, 6.7265770927008700853e4, 4.5921953931549871457e4,
     1.3731693765509461125e4, 1.9715909503065514427e3, 1.3314166789178437745e2, 3.3871328727963666080),
    (5.2264952788528545610e3, 2.8729085735721942674e4, 3.9307895800092710610e4, 2.1213794301586595867e4,
     5.3941960214247511077e3, 6.8718700749205790830e2, 4.2313330701600911252e1, 1.0),
)  # fmt: skip
_TAIL = (
    (7.74545014278341407640e-4, 2.27238449892691845833e-2, 2.41780725177450611770e-1, 1.27045825245236838258,
     3.64784832476320460504, 5.76949722146069140550, 4.63033784615654529590, 1.42343711074968357734),
    (1.05075007164441684324e-9, 5.47593808499534494600e-4, 1.51986665636164571966e-2, 1.48103976427480074590e-1,
     6.89767334985100004550e-1, 1.67638483018380384940, 2.05319162663775882187, 1.0),
)  # fmt: skip


@kernel
def to_normal_scores(uniform: Array) -> None:
    """In place, for a flat array. Good to 1e-10 for probabilities down to 1e-11, and to 1e-8 down to 1e-16."""
    for index in range(len(uniform)):
        offset = uniform[index] - 0.5
        inner = 0.180625 - offset * offset
        outer = math.sqrt(-math.log(2) * positive_log2(smaller(uniform[index], 1 - uniform[index]))) - 1.6
        above = (
            offset * polynomial(inner, _CENTRE[0]) if inner >= 0 else math.copysign(polynomial(outer, _TAIL[0]), offset)
        )
        uniform[index] = above / (polynomial(inner, _CENTRE[1]) if inner >= 0 else polynomial(outer, _TAIL[1]))
