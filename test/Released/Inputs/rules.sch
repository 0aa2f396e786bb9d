<schema xmlns="http://purl.oclc.org/dsdl/schematron">
  <pattern><rule context="itme"><assert test="name">An item has a name.</assert></rule></pattern>
</schema>
