"""Proving that parts stay clear of each other across a range, or finding where they do not.

    cells         a pair of parts and a box of the range: the unit of work
    motions       what the second part of a cell can do against the first
    candidates    the cells to start from
    queries       what a worker finds out about a cell
    assessment    sends cells to the workers, and gathers their answers
    search        splits the cells that are not settled, until all are or the budget is spent

`docs/proofs.md` says what is proved, and why.
"""
