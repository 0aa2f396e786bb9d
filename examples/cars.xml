<!-- Two cars that figure3.xml describes. Each part names its meta node in 'of',
     and stores no copy of that node's values. -->
<db>
  <part of="01_model_M1" serial="1001">
    <part of="suv_platform1"/>
    <part of="150hp_suv_engine1"><prop name="engine_id" value="E-77"/></part>
    <part of="nostalgic_suv_body1"><prop name="color" value="red"/></part>
  </part>
  <part of="01_model_M1" serial="1002">
    <part of="suv_platform1"/>
    <part of="150hp_suv_engine1"><prop name="engine_id" value="E-81"/></part>
    <part of="nostalgic_suv_body1">
      <prop name="color" value="green"/>
      <prop name="sliding_roof" value="glass"/>
    </part>
  </part>
</db>
