"""Builds the Python package for pip. It needs neither MPI nor HDF5."""

import re
import sys
from pathlib import Path

from setuptools import find_packages
from skbuild import setup

(version,) = re.findall(r"project\(tgcscan VERSION (\S+)", Path("CMakeLists.txt").read_text())

setup(version=version,
      packages=find_packages("src/python"),
      package_dir={"": "src/python"},
      package_data={"tgcscan": ["py.typed", "*.pyi"]},
      include_package_data=False,
      cmake_args=["-DTGCSCAN_PROGRAMS=OFF", f"-DTGCSCAN_PYTHON={sys.executable}",
                  "-DTGCSCAN_PYTHON_DIR=src/python"])
