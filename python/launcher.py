#!python
"""Runs the program of this name in the package qopt, without importing it."""
import os
import sys

# pip writes the path of the environment's Python in the first line.
name = os.path.basename(os.path.realpath(__file__))
for folder in sys.path:
    program = os.path.join(folder, "qopt", "bin", name)
    if os.path.isfile(program):
        os.execv(program, [name, *sys.argv[1:]])
sys.exit("error: the package qopt is gone; install it again with pip")
