"""qopt.XPath in the place of lxml.etree.XPath."""
from lxml import etree

import qopt

shop = etree.XML("<shop><stock>" + "<item><name>bolt</name></item>" * 1000
                 + "</stock><staff><person><name>Ada</name></person></staff>"
                 + "</shop>")
meta = qopt.infer(shop)  # A tree that it was inferred from counts as checked.

people = qopt.XPath("//person/name", meta)
print(people.path, "=>", people.rewritten)
print([name.text for name in people(shop)])

# No one has checked this document, so it gets the original query.
other = etree.XML("<club><person><name>Bo</name></person></club>")
print([name.text for name in people(other)])
