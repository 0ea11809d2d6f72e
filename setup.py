"""Builds patrol_adapt for pip and for colcon, which reads its metadata from here."""

from glob import glob
from pathlib import Path

from pybind11.setup_helpers import ParallelCompile, Pybind11Extension
from setuptools import find_packages, setup

NAME = "patrol_adapt"

with ParallelCompile():
    setup(
        name=NAME,
        version="0.1.0",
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
                "formats/bags/msg/*.msg",
            ]
        },
        data_files=[
            ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
            (f"share/{NAME}", ["package.xml"]),
            (f"share/{NAME}/launch", glob("launch/*.py")),
            (f"share/{NAME}/config", glob("config/*.*")),
        ],
        ext_modules=[
            Pybind11Extension(
                f"{NAME}.evaluation._kernels",
                sorted(glob("cpp_eval/*.cpp")),
                depends=sorted(glob("cpp_eval/*.hpp")),
                extra_compile_args=Path("cpp_eval/compile_flags.txt").read_text().split(),
            )
        ],
        install_requires=[
            "backports.zstd; python_version < '3.14'",
            "lz4",
            "matplotlib",
            "numpy",
            "pillow",
            "pyyaml",
            "rosbags>=0.11.9,<0.12",
            "scikit-image",
            "scipy",
            "torch",
            "tqdm",
        ],
        entry_points={
            "console_scripts": [
                "patrol = patrol_adapt.cli.main:main",
                "planner = patrol_adapt.ros.planner_node:main",
                "executor = patrol_adapt.ros.executor_node:main",
                "monitor = patrol_adapt.ros.monitor_node:main",
                "recorder = patrol_adapt.ros.recorder_node:main",
                "sim_robot = patrol_adapt.ros.sim_robot_node:main",
                "script_player = patrol_adapt.ros.script_player_node:main",
            ]
        },
    )
