"""`Sight`: where points of a scene fall in its picture, and whether anything hides them."""

import attrs
import numpy as np

from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Bools, Floats, Ints
from scenegraph.visual import raster
from scenegraph.visual.camera import Camera
from scenegraph.visual.projection import screen_triangles
from scenegraph.visual.recoloring import colors_of

#: By default the z-buffer has this many samples along its longer side, in any picture.
_SAMPLES = 1500
#: A point is on a surface, and not behind it, to within the width of this many samples.
_DEPTH_TOLERANCE = 1.5


@attrs.frozen(eq=False)
class Sight:
    """What one camera sees of a scene. A part that is not opaque hides nothing."""

    camera: Camera
    #: The same view, at the size of the z-buffer.
    _sampler: Camera
    #: (height, width): the nearest opaque triangle at each sample.
    _nearest: raster.TriangleIds
    #: The z across each of those triangles.
    _surfaces: raster.Planes
    #: (triangles,): the scene's row that each belongs to.
    _rows: Ints

    @classmethod
    def of(cls, scene: SceneArrays, camera: Camera, samples: int = _SAMPLES) -> Sight:
        """Rasterise the scene once, with `samples` along the longer side, for many questions."""
        lens = camera.lens
        zoom = samples / max(lens.width, lens.height)
        width, height = (max(round(side * zoom), 1) for side in (lens.width, lens.height))
        sampler = camera._replace(
            lens=lens._replace(width=width, height=height), scale=camera.scale * zoom
        )
        triangles = screen_triangles(scene, sampler, {})
        is_opaque = (colors_of(scene)[:, 3] == 1)[triangles.rows]  # (triangles,)
        corners, rows = triangles.corners[is_opaque], triangles.rows[is_opaque]
        fragments = raster.z_buffer(corners, (height, width), corners[..., 2].max(initial=1e-9))
        surfaces = raster.Planes.through(corners, corners[..., 2:])
        return cls(camera, sampler, raster.triangle_ids(fragments), surfaces, rows)

    def rows(self) -> Ints:
        """(height, width): the row of the opaque part that is seen at each sample, or else −1."""
        return np.append(self._rows, -1)[self._nearest]

    def pixels(self, points: Floats) -> Floats:
        """The column and row (..., 2) of points (..., 3) of the scene. A pixel's centre is at ½."""
        return _on_screen(self.camera, points)[..., :2]

    def has_in_view(self, points: Floats) -> Bools:
        """(N,): whether each point (N, 3) of the scene is in the picture, hidden or not."""
        on_screen = _on_screen(self._sampler, points)  # (N, 3)
        depths = -self.camera.observer.displacement.apply(points)[:, 0]
        return self._triangles_at(on_screen[:, :2])[0] & (depths > 0)

    def sees(self, points: Floats) -> Bools:
        """(N,): whether each point (N, 3) of the scene is in the picture, with nothing before it.

        A point on a surface that faces the eye is seen. Its z is compared with the plane of the
        triangle at its sample, so that a steep face does not hide its own points.
        """
        on_screen = _on_screen(self._sampler, points)  # (N, 3)
        is_seen, triangle = self._triangles_at(on_screen[:, :2])
        is_seen &= on_screen[:, 2] > 0  # ahead of the eye
        covered = np.flatnonzero(triangle >= 0)
        column, row, z = on_screen[covered].T
        surface_z = self._surfaces.at(triangle[covered], column, row)[:, 0]
        is_seen[covered] &= z + _DEPTH_TOLERANCE * self._sampler.z_per_pixel(z) >= surface_z
        return is_seen

    def covers(self, pixels: Floats) -> Bools:
        """(N,): whether an opaque part is drawn at each column and row (N, 2)."""
        zoom = self._sampler.scale / self.camera.scale
        return self._triangles_at(pixels * zoom)[1] >= 0

    def _triangles_at(self, samples: Floats) -> tuple[Bools, Ints]:
        """Whether each column and row (N, 2) is in the z-buffer, and its triangle or else −1."""
        height, width = self._nearest.shape
        column, row = samples.T
        is_inside = (column >= 0) & (column < width) & (row >= 0) & (row < height)
        column, row = samples[is_inside].astype(np.intp).T
        triangle = np.full(len(samples), -1)
        triangle[is_inside] = self._nearest[row, column]
        return is_inside, triangle


def _on_screen(camera: Camera, points: Floats) -> Floats:
    """The column, row and z (..., 3) of points (..., 3) of the scene."""
    in_view = camera.observer.displacement.apply(points.reshape(-1, 3))
    return camera.project(in_view).reshape(points.shape)
