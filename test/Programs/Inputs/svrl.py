"""Prints the report of a Schematron schema, less the expressions it quotes.

usage: svrl.py SCHEMA DOCUMENT
"""
import sys

from lxml import etree, isoschematron

rules = isoschematron.Schematron(etree.parse(sys.argv[1]), store_report=True)
rules.validate(etree.parse(sys.argv[2]))
etree.strip_attributes(rules.validation_report, "test", "context")
print(rules.validation_report)
