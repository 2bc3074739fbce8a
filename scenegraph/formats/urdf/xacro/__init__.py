"""xacro, the macro language in which most robots are published. A file of it is a program.

`expansion` has `program` run it in a process of its own, and hands that the files which `sources`
finds. `errors` words what goes wrong.
"""
