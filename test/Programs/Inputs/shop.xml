<shop>
  <parts>
    <part id="1" kind="bolt"><name>M4</name><tag>a</tag><tag>b</tag></part>
    <part id="02" kind="nut" alias="3"><name>N4</name><tag>b</tag></part>
    <part id="3" kind="bolt"><name>M6</name><part id="4" kind="bolt"><name>cap</name></part></part>
    <part id="" kind="pin"><name>blank</name></part>
    <part kind="nut"><name>nameless</name><tag>c</tag></part>
  </parts>
  <store>
    <bin code="x">left</bin><bin code="y">top</bin><bin code="">none</bin>
    <order part="1" bin="x" n="2" who="ann"><item>3</item><item>1</item></order>
    <order part="02" bin="y" n="3" who="bob"><item>4</item></order>
    <order part="3" n="5" who="ann"/>
  </store>
  <store>
    <bin code="x">right</bin>
    <order bin="x" n="x" who="bob"><item>1</item></order>
    <order part="4" bin="y" n="1" who="cy"/>
    <order part="2" bin="x" n="1" who="bob"/>
  </store>
</shop>
