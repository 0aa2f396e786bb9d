<!-- A meta-level in the paper's form: it looks like the documents it allows. -->
<shop description="true">
  <stock><item><name/><price/></item></stock>
  <staff><person><name/></person></staff>
</shop>
