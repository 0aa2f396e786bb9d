<?xml version="1.0" encoding="UTF-8"?>
<meta-level xmlns="urn:qopt:meta-level" version="1" from="documents" documents="1" path-length="16">
  <element name="shop" occurs="1" count="1" others="4" attributes="closed">
    <element name="shelf" occurs="+" count="2" parents="1" offset="1" others="5" attributes="closed">
      <attribute name="id" occurs="1" count="2" values="closed">
        <value count="1">s1</value>
        <value count="1">s2</value>
      </attribute>
      <attribute name="near" count="1" values="closed">
        <value count="1">s2</value>
      </attribute>
      <element name="box" occurs="?" count="1" offset="1" attributes="closed">
        <element name="box" occurs="1" count="1" attributes="closed">
          <element name="item" occurs="1" count="1" attributes="closed">
            <attribute name="kind" occurs="1" count="1" values="closed">
              <value count="1">tea</value>
            </attribute>
            <element name="name" occurs="1" count="1" others="1" attributes="closed">
              <text values="closed">
                <value count="1">Black</value>
              </text>
            </element>
          </element>
        </element>
      </element>
      <element name="item" count="2" parents="1" offset="1" attributes="closed">
        <attribute name="kind" occurs="1" count="2" values="closed">
          <value count="1">jam</value>
          <value count="1">tea</value>
        </attribute>
        <element name="name" occurs="1" count="2" others="2" attributes="closed">
          <text values="closed">
            <value count="1">Green</value>
            <value count="1">Plum</value>
          </text>
        </element>
        <element name="price" ns="urn:p" prefixes="p" occurs="?" count="1" offset="1" others="1" attributes="closed">
          <text values="closed">
            <value count="1">3</value>
          </text>
        </element>
      </element>
    </element>
    <element name="staff" occurs="1" count="1" offset="5" attributes="closed">
      <element name="name" occurs="1" count="1" others="1" attributes="closed">
        <text values="closed">
          <value count="1">Ada</value>
        </text>
      </element>
    </element>
  </element>
</meta-level>
