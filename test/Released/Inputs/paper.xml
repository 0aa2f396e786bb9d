<db description=true>
  <part id="m1" category="car"><prop name="color"/></part>
  <part id="m2" category="van"/>
</db>
