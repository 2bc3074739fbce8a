"""Our notes in a glTF file's `extras`.

glTF's nodes form a strict tree, and its colours are not inherited. What that loses is noted under
`extras.scenegraph`, which other programs ignore:

| on | key | meaning |
| --- | --- | --- |
| node | `root` | it stands for the model itself |
| node | `definition`, `name` | the number and the name of the assembly that it places |
| node | `color`, `label` | the colour that it passes down, and its label |
| mesh | `definition` | the number of its part, which has a mesh for each colour |
| mesh | `inherited` | its colour comes from a node above |
| material | `default` | the colour that stands in for none |
"""

from scenegraph.formats.gltf.conventions import Json


def extras_with(**notes: str | int | bool | None) -> Json:
    """The `extras` that hold some notes, less those that are None or False."""
    kept = {key: value for key, value in notes.items() if value is not None and value is not False}
    return {"scenegraph": kept}


def notes_on(item: Json) -> Json:
    """Our notes on a node, a mesh or a material; empty if there are none."""
    extras = item.get("extras")
    if not isinstance(extras, dict):
        return {}
    notes = extras.get("scenegraph")
    return notes if isinstance(notes, dict) else {}
