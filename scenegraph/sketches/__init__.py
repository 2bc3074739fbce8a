"""Flat shapes of lines and arcs, worked out exactly. Nothing here has facets.

A point is a complex number, x + iy in mm, so that a turn is a product and a quarter turn is `1j *`.

    sketch, primitives, text    the public class, and what makes one
    edges, region               lines and arcs; closed rings of them, with the inside on their left
    crossings, probing          where edges meet; which points are inside them, or near them
    arrangement                 from any edges and a test of inside to a region: every boolean
    offsets, corners, hull      the other operations
    insets                      the sections of a taper, fillet or chamfer
    biarcs, refitting           arcs for a smooth curve; the arcs that a polygon's facets stood for
"""
