"""STEP (ISO 10303-21): read through cascadio's OpenCASCADE, and written with OCP's.

Reading: OpenCASCADE meshes the surfaces (`mesher`), and gives them back as a GLB (`tree`). What it
drops or rounds is taken from the file's text (`exchange_file`, `entities`): the names (`products`),
the `placements`, what is `hidden`, the parts that are in `other_files`, and the `originals`.

Writing: we write the tree (`writer`, `product_writer`, `data_section`) and flat faces (`faceted`).
Each curved solid is made again by OpenCASCADE (`replay`), in a process apart (`replay_process`).
"""
