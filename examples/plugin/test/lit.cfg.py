"""Configures the plugin's tests. lit supplies `config` and `lit_config`."""
import os

import lit.formats

config, given = globals()["config"], globals()["lit_config"].params
config.name = "example"
config.test_format = lit.formats.ShTest()
config.suffixes = [".test"]
config.test_source_root = os.path.dirname(__file__)
config.test_exec_root = os.path.join(given["build"], "test")
config.environment["PATH"] = os.pathsep.join(
    [given["build"], given["tools"], config.environment["PATH"]])
config.substitutions.append(
    ("%plugin", os.path.join(given["build"], "ExamplePlugin.so")))
