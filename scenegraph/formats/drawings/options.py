"""What `load_sketch` passes to a reader."""

from collections.abc import Collection, Iterable

import attrs

from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.formats.options import millimetres
from scenegraph.support import arguments
from scenegraph.support.messages import describe, unknown


@attrs.frozen
class DrawingOptions:
    """What the user says of a drawing."""

    #: The mm in one of the file's units; None for what the file says.
    scale: float | None
    #: The layers to read; None for all that show.
    layers: tuple[str, ...] | None
    #: The widest gap, in mm, across which two ends are joined.
    gap: float

    @classmethod
    def from_arguments(
        cls, units: str | float | None, layers: str | Iterable[str] | None, gap: float
    ) -> DrawingOptions:
        """The options for the arguments of `load_sketch`, which are checked here."""
        return cls(
            scale=None if units is None else millimetres(units),
            layers=None if layers is None else _layer_names(layers),
            gap=arguments.positive(gap, "gap", or_zero=True),
        )

    def names_layer(self, name: str) -> bool:
        """Whether the user asked for a layer by name, in any letter case."""
        return any(name.casefold() == each.casefold() for each in self.layers or ())

    def require_layers_among(self, known: Collection[str]) -> None:
        """Refuse a layer that the file does not have."""
        folded = {name.casefold() for name in known}
        for name in self.layers or ():
            if name.casefold() not in folded:
                raise unknown("layer", name, known)


def _layer_names(layers: str | Iterable[str]) -> tuple[str, ...]:
    if not isinstance(layers, Iterable):
        raise BadTypeError(f"layers must be a name or a list of names, got {describe(layers)}")
    names = (layers,) if isinstance(layers, str) else tuple(layers)
    if not names:
        raise BadValueError("layers must name at least one layer, or be None for all")
    return tuple(arguments.as_text(name, "a layer's name") for name in names)
