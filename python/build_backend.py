"""Lets pip build the package (PEP 517), with the library and the tools.

It needs nothing from a package index, only what qopt itself is built with.
CMAKE_ARGS and CMake's own environment variables go to CMake.

    build_backend.py BUILD FOLDER    makes the wheel of a finished build
"""
import base64
import hashlib
import io
import os
import pathlib
import platform
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile

import bundle

ROOT = pathlib.Path(__file__).resolve().parent.parent
VERSION = re.findall(r"project\(QOpt VERSION (\S+)",
                     (ROOT / "CMakeLists.txt").read_text())[0]
NAME = f"qopt-{VERSION}"
TOOLS = ("qopt-opt", "qopt-lint", "qopt-meta", "qopt-run")
METADATA = f"""\
Metadata-Version: 2.1
Name: qopt
Version: {VERSION}
Summary: Rewrites XPath and SQL into cheaper queries with the same answer
Requires-Python: >=3.10
Provides-Extra: lxml
Requires-Dist: lxml; extra == "lxml"
""".encode()


def build_tools() -> pathlib.Path:
    folder = ROOT / "build-wheel"
    configure = ["cmake", "-S", str(ROOT), "-B", str(folder),
                 "-DQOPT_BUILD_TESTS=OFF", "-DQOPT_INSTALL=OFF",
                 *(["-GNinja"] if shutil.which("ninja") else []),
                 *shlex.split(os.environ.get("CMAKE_ARGS", ""))]
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or os.cpu_count() or 1
    try:
        subprocess.run(configure, check=True)
        subprocess.run(["cmake", "--build", str(folder), "--target", "qopt-c",
                        *TOOLS, "--parallel", str(jobs)], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"cannot build libqopt: {error}\n"
                 "utils/build installs the Debian packages that it needs.")
    return folder


def add_binaries(build: pathlib.Path, package: pathlib.Path,
                 licences: pathlib.Path) -> str:
    """Returns the tag of the platforms on which they run."""
    cache = dict(re.findall(r"(?m)^(\w+):\w+=(.*)",
                            (build / "CMakeCache.txt").read_text()))
    (package / "bin").mkdir()
    binaries = [package / "libqopt.so.0",
                *(package / "bin" / tool for tool in TOOLS)]
    for file in binaries:
        built = build / ("bin" if file.name in TOOLS else "lib") / file.name
        bundle.run(cache["CMAKE_STRIP"], "-o", file, built)
        file.chmod(0o755)

    # Code from these two is compiled in.
    parts = [pathlib.Path(cache["LLVM_DIR"], "LLVMConfig.cmake"),
             pathlib.Path(cache["QOPT_HIGHWAY_INCLUDE"], "hwy/highway.h")]
    tag = re.sub(r"\W", "_", sysconfig.get_platform())
    if missing := bundle.find_obstacle(cache["CMAKE_CXX_COMPILER"]):
        print(f"warning: without {missing}, the wheel needs the libraries of "
              "this machine", file=sys.stderr)
    else:
        parts += bundle.add_libraries(binaries, package / "lib",
                                      cache["CMAKE_CXX_COMPILER"])
        name, version = platform.libc_ver()
        if name == "glibc":
            tag = tag.replace(
                "linux", "_".join(["manylinux", *version.split(".")[:2]]))
    for licence in filter(None, map(bundle.find_licence, parts)):
        shutil.copyfile(licence, licences / licence.parent.name)
    return tag


def pack(tree: pathlib.Path, wheel: pathlib.Path) -> None:
    record_name, record = f"{NAME}.dist-info/RECORD", ""
    with zipfile.ZipFile(wheel, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(filter(pathlib.Path.is_file, tree.rglob("*"))):
            content = file.read_bytes()
            digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest())
            record += (f"{file.relative_to(tree)},sha256="
                       f"{digest.decode().rstrip('=')},{len(content)}\n")
            archive.write(file, file.relative_to(tree))
        archive.writestr(record_name, f"{record}{record_name},,\n")


def write_wheel(build: pathlib.Path, folder: str) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        tree = pathlib.Path(scratch, "tree")
        package, info = tree / "qopt", tree / f"{NAME}.dist-info"
        scripts = tree / f"{NAME}.data/scripts"
        for each in package, info / "licenses", scripts:
            each.mkdir(parents=True)
        for file in (ROOT / "python/qopt").glob("*.*"):
            shutil.copyfile(file, package / file.name)
        for tool in TOOLS:
            shutil.copyfile(ROOT / "python/launcher.py", scripts / tool)
            (scripts / tool).chmod(0o755)
        tag = "py3-none-" + add_binaries(build, package, info / "licenses")
        shutil.copyfile(ROOT / "LICENSE", info / "LICENSE")
        (info / "METADATA").write_bytes(METADATA)
        (info / "WHEEL").write_text("Wheel-Version: 1.0\nGenerator: qopt\n"
                                    f"Root-Is-Purelib: false\nTag: {tag}\n")
        wheel = pathlib.Path(scratch, f"{NAME}-{tag}.whl")
        pack(tree, wheel)
        shutil.move(wheel, pathlib.Path(folder, wheel.name))
    return wheel.name


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: object = None) -> str:
    return write_wheel(build_tools(), wheel_directory)


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    path = pathlib.Path(sdist_directory, f"{NAME}.tar.gz")
    with tarfile.open(path, "w:gz") as archive:
        for part in ("CMakeLists.txt", "LICENSE", "pyproject.toml", "cmake",
                     "grammar", "include", "lib", "python", "tools"):
            archive.add(ROOT / part, f"{NAME}/{part}", filter=lambda entry:
                        None if "__pycache__" in entry.name else entry)
        entry = tarfile.TarInfo(f"{NAME}/PKG-INFO")
        entry.size = len(METADATA)
        archive.addfile(entry, io.BytesIO(METADATA))
    return path.name


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    print(os.path.join(sys.argv[2],
                       write_wheel(pathlib.Path(sys.argv[1]), sys.argv[2])))
