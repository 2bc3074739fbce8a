"""The live viewer, in a browser. viser is imported only when one is opened."""

from scenegraph.visual.viewer.live import Viewer, show

__all__ = ["Viewer", "show"]
