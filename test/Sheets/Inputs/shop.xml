<shop xmlns:x="urn:x">
  <head><name>Corner</name><x:mark>!</x:mark></head>
  <shelf id="s1">
    <item id="a" kind="tea"><name>Assam</name><price>3</price><note> </note></item>
    <item id="b" kind="café"><name>Bourbon</name><price>5</price></item>
  </shelf>
  <shelf id="s2"><item id="c" kind="tea"><name>Ceylon</name><price>4</price></item></shelf>
</shop>
