"""The compiled loops: Cython in pure-Python mode.

Each module's .pxd file declares its C fields and the functions that run without the GIL.
Inside the kernels a symbol of any medium takes one byte. A kernel object holds scratch
memory, so it belongs to one thread at a time.
"""
