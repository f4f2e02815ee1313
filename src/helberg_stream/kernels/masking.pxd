# This module has no C interface; the file marks it for compiling.
