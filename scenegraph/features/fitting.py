"""`Cylinders`: one fitted by least squares to each of many regions of a mesh, all at once."""

import attrs
import numpy as np

from scenegraph.features.axes import Axes
from scenegraph.features.facets import NONE, Facets, least, most, renumbered
from scenegraph.features.seeds import normal_axes
from scenegraph.meshes.mesh import normalized
from scenegraph.support.grouping import distinct, greatest, means, sums
from scenegraph.support.types import Bools, Floats, Ints

_GAUSS_NEWTON_STEPS = 2
#: A region is a cylinder if its root mean square error is under this, in mm, and under this share
#: of its radius.
_MOST_ERROR, _MOST_ERROR_SHARE = 0.004, 0.01
#: A cylinder has five freedoms, so fewer points than this prove nothing.
_FEWEST_POINTS = 6


@attrs.frozen(eq=False)
class Cylinders:
    """N regions of a mesh, and the cylinders that they lie on."""

    label: Ints  # (F,): each triangle's region, or `NONE`
    axes: Axes
    sign: Floats  # (N,): 1 if convex, as a shaft is, and −1 if concave
    step: Floats  # (N,): the mean bend from one facet to the next, in radians
    error: Floats  # (N,): the root mean square distance of its points from it, in mm

    def __len__(self) -> int:
        return len(self.axes)

    def only(self, is_kept: Bools) -> Cylinders:
        """Some of them. The others' triangles are set free."""
        label = renumbered(self.label, is_kept)
        by_region = (self.sign, self.step, self.error)
        return Cylinders(label, self.axes[is_kept], *(each[is_kept] for each in by_region))

    def sound(self) -> Cylinders:
        """Those whose regions do lie on them."""
        return self.only(self.error < np.minimum(_MOST_ERROR, _MOST_ERROR_SHARE * self.axes.radius))

    def __add__(self, more: Cylinders) -> Cylinders:
        """These, and then others that share no triangle with them."""
        return Cylinders(
            label=np.where(more.label == NONE, self.label, more.label + len(self)),
            axes=self.axes + more.axes,
            sign=np.concatenate([self.sign, more.sign]),
            step=np.concatenate([self.step, more.step]),
            error=np.concatenate([self.error, more.error]),
        )

    def sagittas(self) -> Floats:
        """(N,): how far, in mm, the middle of a facet is inside each."""
        return self.axes.radius * (1 - np.cos(self.step / 2))

    def triangles(self) -> tuple[Ints, Ints]:
        """The triangles that are in a region, and the region of each."""
        triangles = np.flatnonzero(self.label != NONE)
        return triangles, self.label[triangles]

    def extents(self, facets: Facets) -> Floats:
        """(N, 2): the lowest and the highest that each region reaches along its axis, in mm."""
        triangles, region = self.triangles()
        heights = self.axes[region].polar(facets.corners(triangles)).height
        lowest = -greatest(region, -least(heights), len(self))
        return np.column_stack([lowest, greatest(region, most(heights), len(self))])


def fitted(facets: Facets, label: Ints) -> Cylinders:
    """The nearest cylinder to each region of a label (F,), however bad the fit.

    The points are the ends of the edges inside a region that bend its way. They lie on the true
    surface, while a vertex that a boolean has cut into the middle of a facet does not.
    """
    count = int(label.max()) + 1
    edges = facets.creases_inside(label)
    sign = np.sign(sums(label[edges // 3], facets.bend[edges] * facets.edge_lengths[edges], count))
    edges = edges[facets.bend[edges] * sign[label[edges // 3]] > 0]
    region_of_edge = label[edges // 3]
    step = means(region_of_edge, facets.bend[edges], count, facets.edge_lengths[edges])
    vertex_count = len(facets.mesh.vertices)
    distinct_points = distinct(region_of_edge * vertex_count + facets.start[edges])
    region, vertex = np.divmod(distinct_points, vertex_count)
    points = facets.mesh.vertices[vertex]

    _, directions = normal_axes(facets, label)
    axes = _circles(Axes(means(region, points, count), directions, np.zeros(count)), region, points)
    for _ in range(_GAUSS_NEWTON_STEPS):
        axes = _improved(axes, region, points)

    residuals = axes[region].polar(points).distance - axes.radius[region]
    error = np.sqrt(means(region, residuals**2, count))
    error[np.bincount(region, minlength=count) < _FEWEST_POINTS] = np.inf
    return Cylinders(label, axes, sign, np.abs(step), error)


def _circles(axes: Axes, region: Ints, points: Floats) -> Axes:
    """Kåsa's fit across given directions: x² + y² = 2ax + 2by + c is linear in a, b and c."""
    x_axis, y_axis = axes.across()
    spoke = axes[region].polar(points).spoke
    x, y = np.vecdot(spoke, x_axis[region]), np.vecdot(spoke, y_axis[region])
    a, b, c = _solved(region, [2 * x, 2 * y, np.ones_like(x)], x**2 + y**2, len(axes))
    centers = axes.point + a[:, None] * x_axis + b[:, None] * y_axis
    return Axes(centers, axes.direction, np.sqrt((c + a**2 + b**2).clip(min=0)))


def _improved(axes: Axes, region: Ints, points: Floats) -> Axes:
    """One Gauss-Newton step on the points' distances, in two shifts, two tilts and the radius."""
    x_axis, y_axis = axes.across()
    height, spoke, distance = axes[region].polar(points)
    outward = normalized(spoke)
    cos, sin = np.vecdot(outward, x_axis[region]), np.vecdot(outward, y_axis[region])
    jacobian = [cos, sin, height * cos, height * sin, np.ones_like(cos)]
    residuals = distance - axes.radius[region]
    shift_x, shift_y, tilt_x, tilt_y, growth = _solved(region, jacobian, residuals, len(axes))
    return Axes(
        axes.point + shift_x[:, None] * x_axis + shift_y[:, None] * y_axis,
        normalized(axes.direction + tilt_x[:, None] * x_axis + tilt_y[:, None] * y_axis),
        axes.radius + growth,
    )


def _solved(region: Ints, columns: list[Floats], values: Floats, count: int) -> Floats:
    """(columns, count): each region's least-squares solution of its own rows."""
    size = len(columns)
    normal_matrix = np.empty((count, size, size))
    for row, column in zip(*np.triu_indices(size), strict=True):
        total = sums(region, columns[row] * columns[column], count)
        normal_matrix[:, row, column] = normal_matrix[:, column, row] = total
    # A little damping leaves alone what the points do not fix.
    diagonal = np.arange(size)
    normal_matrix[:, diagonal, diagonal] *= 1 + 1e-12
    normal_matrix[:, diagonal, diagonal] += 1e-12
    right_side = np.column_stack([sums(region, column * values, count) for column in columns])
    return np.asarray(np.linalg.solve(normal_matrix, right_side[:, :, None]), float)[:, :, 0].T
