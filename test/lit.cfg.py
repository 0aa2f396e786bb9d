"""Configures the regression tests. lit supplies the name `config`."""
import os

import lit.formats

config = globals()["config"]
config.name = "qopt"
config.test_format = lit.formats.ShTest()
config.suffixes = [".test", ".oql", ".odl", ".rpq", ".sql", ".xpath"]
config.excludes = ["Inputs", "Unit"]
config.test_source_root = os.path.join(config.qopt_source, "test")
config.test_exec_root = os.path.join(config.qopt_build, "test")
config.environment["PATH"] = os.pathsep.join([
    os.path.join(config.qopt_build, "bin"),
    config.llvm_tools,
    config.environment["PATH"],
])
config.substitutions.append(
    ("%examples", os.path.join(config.qopt_source, "examples")))
config.substitutions.append(("%source", config.qopt_source))
