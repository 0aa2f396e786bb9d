<shop xmlns:x="urn:x">
  <shelf id="s1">
    <item id="i1" kind="tool"><name>Saw</name><price>12</price><x:tag>red</x:tag></item>
    <item id="i2" kind="toy"><name> Top </name><price>3</price><note>n/a</note></item>
  </shelf>
  <shelf id="s2">
    <item id="i3" kind="tool"><name>Axe</name><price>20</price></item>
  </shelf>
  <staff><person><name>Ann</name><tag>boss</tag></person></staff>
  <order ref="i1"><count>2</count></order>
  <order ref="i3"><count>many</count></order>
</shop>
