<db>
  <note kind="memo">see <b>parts</b></note>
  <part id="1" kind="car"><prop>red</prop><prop>blue</prop><size>2</size></part>
  <part id="2" kind="van"><prop>red</prop></part>
  <bin><size>10</size></bin>
</db>
