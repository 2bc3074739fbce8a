"""What a source holds and a model cannot, gathered for one warning of each kind."""

from scenegraph.formats.notes import Notes

ONE_COLOR = "a part has one colour, so only the commonest is kept"
NO_TEXTURE = "the texture is left out"


class Losses(Notes):
    """The names that each kind of loss befell, of which a warning lists only a few."""

    most_names = 8
