"""Which entities of a DXF are outlines, by their layers and linetypes."""

import re
from typing import Any

from ezdxf.lldxf.encoding import decode_dxf_unicode

from scenegraph.formats.drawings.dxf.blocks import Placed, layer_of
from scenegraph.formats.drawings.options import DrawingOptions

#: The layer on which dimensions keep their points. It is never plotted.
_DEFPOINTS = "defpoints"
#: The usual names of broken linetypes, for a file that uses one and does not define it.
_BROKEN = re.compile("DASH|DOT|CENT(ER|RE)|HIDDEN|PHANTOM|DIVIDE|BORDER|ACAD_ISO")
#: The group code of a dash's length in a linetype's pattern. A space's is negative.
_DASH_LENGTH = 49


class Layers:
    """A drawing's layers and linetypes, and the user's choice among the layers."""

    def __init__(self, drawing: Any, options: DrawingOptions) -> None:
        self._options = options
        entries = {decode_dxf_unicode(layer.dxf.name): layer for layer in drawing.layers}
        self._entries = {name.casefold(): layer for name, layer in entries.items()}
        self._has_spaces = {
            each.dxf.name.upper(): _has_spaces(each.pattern_tags.tags) for each in drawing.linetypes
        }
        if options.layers is not None:  # a layer may be used without being defined
            used = {layer_of(entity) for block in drawing.blocks for entity in block}
            options.require_layers_among(sorted(used | set(entries)))

    def is_wanted(self, layer: str) -> bool:
        """Whether the user's choice includes a layer."""
        if self._options.layers is None:
            return layer.casefold() != _DEFPOINTS
        return self._options.names_layer(layer)

    def is_in_named_insert(self, placed: Placed) -> bool:
        """Whether an INSERT on a layer that the user named holds an entity."""
        return any(map(self._options.names_layer, placed.outer_layers))

    def is_hidden(self, placed: Placed) -> bool:
        """Whether its layer is off or frozen, or its INSERT's frozen. A named layer shows."""
        if self._options.names_layer(placed.layer):
            return False
        own = self._entries.get(placed.layer.casefold())
        if own is not None and (own.is_off() or own.is_frozen()):
            return True
        outer = (self._entries.get(name.casefold()) for name in placed.outer_layers)
        return any(each is not None and each.is_frozen() for each in outer)

    def is_dashed(self, placed: Placed) -> bool:
        """Whether its line is broken. Naming a layer asks for lines of that layer's linetype."""
        entry = self._entries.get(placed.layer.casefold())
        by_layer = "CONTINUOUS" if entry is None else entry.dxf.linetype.upper()
        linetype = by_layer if placed.linetype == "BYLAYER" else placed.linetype
        if linetype == by_layer and self._options.names_layer(placed.layer):
            return False
        return self._has_spaces.get(linetype, bool(_BROKEN.search(linetype)))


def _has_spaces(pattern: Any) -> bool:
    return any(code == _DASH_LENGTH and length < 0 for code, length in pattern)
