"""The event loop, which numba compiles. Read `state` for its data, and then `loop`.

Compiled code cannot allocate or use classes. So all data are arrays of records, a load or a vehicle is an index into
one of them, and every step is a function of the fixed `Inputs` and the changing `State`.
"""
