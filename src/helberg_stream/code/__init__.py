"""Le and Nguyen's q-ary Helberg code, in plain Python integers.

Names follow the paper, but sequences count from 0: `weights[i - 1]` is w_i, and `word[i - 1]`
is x_i. The compiled kernels are tested against this package.
"""
