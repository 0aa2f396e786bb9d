<shop xmlns:p="urn:p">
  <shelf id="s1" near="s2">
    <item kind="tea"><name>Green</name><p:price>3</p:price></item>
    <item kind="jam"><name>Plum</name></item>
  </shelf>
  <shelf id="s2">
    <box><box><item kind="tea"><name>Black</name></item></box></box>
  </shelf>
  <staff><name>Ada</name></staff>
</shop>
