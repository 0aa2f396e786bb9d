<?xml version="1.0" encoding="UTF-8"?>
<meta-level xmlns="urn:qopt:meta-level" version="1" from="schema" schema="shop.dtd" absent="extra">
  <element name="shop" occurs="1" attributes="closed">
    <element name="shelf" attributes="closed">
      <attribute name="id" occurs="1"/>
      <attribute name="near"/>
      <element name="item" label="item.4" attributes="closed">
        <attribute name="kind" occurs="1" values="tokens">
          <value>jam</value>
          <value>tea</value>
        </attribute>
        <ref to="name.6" occurs="1"/>
        <element name="price" ns="urn:p" prefixes="p" occurs="?" attributes="closed"/>
      </element>
      <element name="box" label="box.5" attributes="closed">
        <ref to="item.4"/>
        <ref to="box.5"/>
      </element>
    </element>
    <element name="staff" occurs="1" attributes="closed">
      <element name="name" label="name.6" occurs="1" attributes="closed"/>
    </element>
  </element>
</meta-level>
