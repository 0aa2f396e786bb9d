"""Configures the regression tests. lit supplies the name `config`."""
import atexit
import contextlib
import os
import shlex
import sys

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
config.substitutions.append(("%libs", os.path.join(config.qopt_build, "lib")))

# `%load-sqlite FILE SCRIPT...`, `%load-duckdb FILE SCRIPT...` and
# `%load-postgres NAME SCRIPT...` make a database; the last is then
# postgresql:///NAME. A test names what it needs: `REQUIRES: duckdb, postgres`.
sys.path.append(os.path.join(config.qopt_source, "utils"))
engines = __import__("engines")
config.substitutions.append(("%python", shlex.quote(sys.executable)))
config.substitutions.append(
    ("%load-", shlex.join([sys.executable, engines.__file__]) + " "))
if duckdb := engines.duckdb_environment():
    config.available_features.add("duckdb")
    config.environment.update(duckdb)
if engines.postgres_programs():
    servers = contextlib.ExitStack()
    atexit.register(servers.close)
    config.available_features.add("postgres")
    if engines.postgres_version() >= 18:
        config.available_features.add("postgres18")
    config.environment["QOPT_POSTGRES"] = str(engines.postgres_programs())
    config.environment.update(
        servers.enter_context(engines.private_postgres()))
