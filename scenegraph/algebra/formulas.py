"""The algebra, written once over components that are either floats or NumPy arrays.

A pair is seven components: ux, uy, uz, w, x, y, z. Sums are bracketed in twos so that every
partial sum of a quarter turn is 0 or twice a term, and so exact. `0.0 - x` negates without
making −0. These are the hottest lines in the library, so they take and give plain tuples.
"""

import math
from typing import Any

ROOT_HALF = math.sqrt(0.5)
#: cos(45° × k); the sine is two places back.
EIGHTHS = (1.0, ROOT_HALF, 0.0, -ROOT_HALF, -1.0, -ROOT_HALF, 0.0, ROOT_HALF)


def cos_sin(degrees: float) -> tuple[float, float]:
    """Cosine and sine, exact and equal in size at multiples of 45°."""
    if degrees % 45 == 0:
        k = int(degrees // 45) % 8
        return EIGHTHS[k], EIGHTHS[k - 2]
    radians = math.radians(math.fmod(degrees, 360))
    return math.cos(radians), math.sin(radians)


def hamilton(w: Any, x: Any, y: Any, z: Any, a: Any, b: Any, c: Any, d: Any) -> tuple[Any, ...]:
    """The quaternion product (w, x, y, z)(a, b, c, d)."""
    return (
        (w * a - x * b) - (y * c + z * d),
        (w * b + x * a) + (y * d - z * c),
        (w * c + y * a) + (z * b - x * d),
        (w * d + z * a) + (x * c - y * b),
    )


def matrix(w: Any, x: Any, y: Any, z: Any) -> tuple[Any, ...]:
    """The nine entries, row by row, of the rotation by a nearly unit quaternion.

    This homogeneous form gives exact 0 and ±1 for quarter turns; 1 − 2(y² + z²) does not.
    """
    ww, xx, yy, zz = w * w, x * x, y * y, z * z
    ww_xx, yy_zz = ww + xx, yy + zz
    k = 1.0 / (ww_xx + yy_zz)  # 1 / |q|²
    twice = k + k
    ww -= xx  # from here w² − x², in place to spare an array
    yy -= zz  # and y² − z²
    xy, xz, yz, wx, wy, wz = x * y, x * z, y * z, w * x, w * y, w * z
    return (
        (ww_xx - yy_zz) * k, (xy - wz) * twice, (xz + wy) * twice,
        (xy + wz) * twice, (ww + yy) * k, (yz - wx) * twice,
        (xz - wy) * twice, (yz + wx) * twice, (ww - yy) * k,
    )  # fmt: skip


def moved(pair: Any, px: Any, py: Any, pz: Any) -> tuple[Any, Any, Any]:
    """The point u + r p r̄."""
    ux, uy, uz, w, x, y, z = pair
    r00, r01, r02, r10, r11, r12, r20, r21, r22 = matrix(w, x, y, z)
    return (
        r00 * px + r01 * py + r02 * pz + ux,
        r10 * px + r11 * py + r12 * pz + uy,
        r20 * px + r21 * py + r22 * pz + uz,
    )


def product(first: Any, second: Any) -> tuple[Any, ...]:
    """(u, r) * (u', r') = (u + r u' r̄, r r')."""
    _, _, _, w, x, y, z = first
    px, py, pz, a, b, c, d = second
    return moved(first, px, py, pz) + hamilton(w, x, y, z, a, b, c, d)


def unit(pair: Any) -> tuple[Any, ...]:
    """A pair with rounding drift taken out of |r|, by one Newton step."""
    ux, uy, uz, w, x, y, z = pair
    k = 1.5 - 0.5 * (w * w + x * x + y * y + z * z)
    return ux, uy, uz, w * k, x * k, y * k, z * k


def inverse(pair: Any) -> tuple[Any, ...]:
    """(u, r)⁻¹ = (−r̄ u r, r̄)."""
    ux, uy, uz, w, x, y, z = pair
    conjugate = (w, 0.0 - x, 0.0 - y, 0.0 - z)
    return moved((0.0, 0.0, 0.0, *conjugate), -ux, -uy, -uz) + conjugate


def between(start: Any, end: Any) -> tuple[Any, ...]:
    """start⁻¹ * end = (r̄₀(u₁ − u₀)r₀, r̄₀r₁). Subtracting first keeps digits far from the origin."""
    ux, uy, uz, w, x, y, z = start
    vx, vy, vz, *r = end
    return product((0.0, 0.0, 0.0, w, -x, -y, -z), (vx - ux, vy - uy, vz - uz, *r))
