"""`Marks`: all that `render` adds to the picture of the parts."""

from typing import Any, NamedTuple

from PIL import Image

from scenegraph.collision.clashes import Clashes
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.messages import describe
from scenegraph.visual.lens import Lens
from scenegraph.visual.marks.clash_marks import ClashMarks
from scenegraph.visual.marks.frame_marks import FrameMarks
from scenegraph.visual.marks.legend import Line, legend, legend_height, text_size
from scenegraph.visual.overlay import Overlay
from scenegraph.visual.painter import Painter
from scenegraph.visual.recoloring import faded
from scenegraph.visual.sight import Sight

#: Balloons need only know roughly where the model is: to this many samples across.
_SAMPLES = 300
#: The opacity of the parts behind frames, most of which are inside them.
_BEHIND_FRAMES = 0.4


class Marks(NamedTuple):
    """The scene to draw, and what to mark on it. With neither kind of mark, it is drawn plain."""

    scene: SceneArrays
    clashes: ClashMarks | None
    frames: FrameMarks | None

    @classmethod
    def of(
        cls, scene: SceneArrays, clashes: Clashes[Any] | None, frames: bool, *, is_animated: bool
    ) -> Marks:
        """The marks that a user's arguments ask for."""
        if clashes is not None and not isinstance(clashes, Clashes):
            raise BadTypeError(
                f"clashes must be what sg.clashes or sg.sweep gave, got {describe(clashes)}"
            )
        if clashes is not None and is_animated:
            raise BadValueError("clashes are drawn in one pose, so cannot go with a motion")
        clash_marks = None if clashes is None else ClashMarks.of(scene, clashes)
        scene = scene if clash_marks is None else clash_marks.scene
        return cls(scene, clash_marks, FrameMarks.of(scene) if frames else None)

    def above_legend(self, lens: Lens) -> Lens:
        """The part of a picture that the legend leaves free."""
        return lens._replace(height=lens.height - legend_height(self._legend(), lens))

    def paint(self, painter: Painter, posed: SceneArrays, lens: Lens) -> Image.Image:
        """An RGBA picture as large as `lens`, of `scene` or of another pose of it.

        The painter's own lens is the same, or the part of it that is `above_legend`.
        """
        if self.clashes is None and self.frames is None:
            return painter.paint(posed)
        if self.clashes is not None and not self.clashes.is_empty:
            parts = self.clashes.paint(painter)
        else:
            parts = faded(painter.paint(posed), 1 if self.frames is None else _BEHIND_FRAMES)
        overlay, size = Overlay(*parts.size), text_size(lens)
        sight = Sight.of(posed, painter.camera, _SAMPLES)
        free_height = self.above_legend(lens).height
        if self.frames is not None:
            self.frames.draw(overlay, posed, sight, size)
        if self.clashes is not None:
            self.clashes.draw(overlay, sight, size, (lens.width, free_height))

        picture = Image.new("RGBA", (lens.width, lens.height))
        picture.paste(overlay.laid_over(parts))
        if free_height < lens.height:
            picture.paste(legend(self._legend(), lens), (0, free_height))
        return picture

    def _legend(self) -> list[Line]:
        of_clashes = self.clashes.legend if self.clashes else []
        of_frames = self.frames.legend if self.frames else []
        return [*of_clashes[:1], *of_frames, *of_clashes[1:]]
