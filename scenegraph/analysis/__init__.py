"""Answers about a model: clashes, mass and the bill of materials."""
