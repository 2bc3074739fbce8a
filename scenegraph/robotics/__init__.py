"""Questions about a frame on a mechanism: can it `reach` a place, and what is its `jacobian`?"""
