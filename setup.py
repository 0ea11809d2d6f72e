"""Builds patrol_adapt for pip and for colcon, which reads its metadata from here."""

import sys
from pathlib import Path

from setuptools import Extension, find_packages, setup

NAME = "patrol_adapt"
SHARE = f"share/{NAME}"
# `colcon build --symlink-install` runs a link to this file, in a folder that has no cpp_eval.
ROOT = Path(__file__).resolve().parent if Path(__file__).is_symlink() else Path()
BUILT_BY_PIP = not {"bdist_wheel", "dist_info", "editable_wheel"}.isdisjoint(sys.argv)


def files(pattern, folder=Path()):
    return sorted(str(path) for path in folder.glob(pattern) if path.is_file())


def prepare_pybind11():
    """Its include folders. Rosdep installs the headers alone, where the compiler finds them."""
    try:
        from pybind11 import get_include, setup_helpers
    except ImportError:
        return []
    setup_helpers.ParallelCompile().install()
    return [get_include()]


def kernels():
    folder = ROOT / "cpp_eval"
    flags = folder / "compile_flags.txt"
    return Extension(
        f"{NAME}.evaluation._kernels",
        files("*.cpp", folder),
        depends=[*files("*.hpp", folder), str(flags)],
        include_dirs=prepare_pybind11(),
        extra_compile_args=["-fvisibility=hidden", "-g0", *flags.read_text().split()],
        language="c++",
    )


def shared_files():
    examples = Path(NAME, "examples")
    return [
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (SHARE, ["package.xml"]),
        (f"{SHARE}/launch", files("launch/*.py")),
        (f"{SHARE}/config", files("config/*")),
        (f"{SHARE}/examples", files("*", examples)),
        (f"{SHARE}/examples/gallery", files("gallery/*", examples)),
        (f"{SHARE}/examples/gallery/bag", files("test/fixtures/v1/bag/*")),
    ]


scripts = [f"patrol = {NAME}.cli.main:main"]
data_files = shared_files()
# Pip puts scripts on the PATH, where a `monitor` or a `planner` has no business. Colcon puts them
# all in lib/patrol_adapt, so there `patrol` needs a way back onto the PATH.
if not BUILT_BY_PIP:
    nodes = "planner", "executor", "monitor", "recorder", "sim_robot", "script_player", "view"
    nodes += "photograph", "notifier"
    scripts += [f"{node} = {NAME}.ros.{node}_node:main" for node in nodes]
    data_files.append(("bin", ["resource/patrol"]))

setup(
    name=NAME,
    version="0.2.0",
    description="Randomised patrols for ROS 2 that adapt safely when the site changes",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    package_data={
        NAME: [
            "py.typed",
            "examples/*.*",
            "examples/*/*",
            "evaluation/*.pyi",
            "formats/bags/*/*.msg",
            "sim/gazebo/*.cpp",
            "view/page/*",
        ]
    },
    include_package_data=False,
    data_files=data_files,
    ext_modules=[kernels()],
    # The lower bounds admit Ubuntu 22.04's packages, so that pip leaves Humble's NumPy alone.
    install_requires=[
        "aiohttp>=3.8.1",
        "apprise>=1.2",
        "backports.zstd; python_version < '3.14'",
        "fastkml[lxml]>=1.1",
        "gpxpy>=1.5",
        "lz4",
        "matplotlib>=3.5.1",
        "networkx>=2.4",
        "numpy>=1.21.5",
        "pillow>=9.0.1",
        "prometheus-client>=0.14",
        "pyyaml>=5.4.1",
        "rosbags>=0.11.9,<0.12",
        "scikit-image>=0.18.3",
        "scipy>=1.8",
        "torch>=1.13",
    ],
    entry_points={"console_scripts": scripts},
    zip_safe=False,
)
