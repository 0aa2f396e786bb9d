<meta-level xmlns="urn:qopt:meta-level" version="1">
  <element name="shop">
    <element name="shelf" occurs="+">
      <element name="box" label="box" attributes="closed">
        <ref to="box"/>
        <element name="item" label="item" id="any-item">
          <attribute name="kind" occurs="1" values="closed"><value>tea</value><value>jam</value></attribute>
          <element name="name" occurs="1" prefixes="#none">
            <text values="tokens"><value>Green</value><value>Plum</value><value>Black</value></text>
          </element>
          <any only="urn:p"/>
        </element>
      </element>
      <ref to="item"/>
    </element>
    <element name="staff" occurs="?">
      <element name="name"/>
      <element name="notes"><any except="urn:p"/></element>
      <element name="card" ns="urn:card"><anything/></element>
    </element>
  </element>
</meta-level>
