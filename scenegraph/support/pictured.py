"""`Pictured`: what a notebook shows as a picture."""


class Pictured:
    """A base of each kind of model, with the method that IPython and Jupyter look for."""

    __slots__ = ()

    def _repr_png_(self) -> bytes | None:
        from scenegraph.visual.notebook import picture_of  # only when one is first shown

        return picture_of(self)
