<shop xmlns:x="urn:x" open="yes">
  <!-- Two shelves. --><?note one?>
  <shelf id="s1">
    <item id="a"><name>Tea</name><price>3</price></item>
    <item id="b" sale="yes"><name>Box</name>
      <item id="c"><name>Cup</name><price>-1</price></item>
    </item>
    <x:item id="x"><price>7</price></x:item>
  </shelf>
  <shelf x:id="s2"><note><price>0</price></note></shelf>
</shop>
