"""Compiles the kernels. Everything else about the package is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = Path("src/helberg_stream/kernels")

extensions = [
    Extension(
        f"helberg_stream.kernels.{header.stem}",
        [str(header.with_suffix(".py"))],
        include_dirs=[str(KERNELS)],
        depends=[str(path) for path in KERNELS.glob("*.h")],
        extra_compile_args=[] if os.name == "nt" or "CFLAGS" in os.environ else ["-O3", "-g0"],
    )
    for header in sorted(KERNELS.glob("*.pxd"))
    if header.with_suffix(".py").exists()
]

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython",
        include_path=["src"],
        compiler_directives={
            "language_level": 3,
            "infer_types": True,
            "boundscheck": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
