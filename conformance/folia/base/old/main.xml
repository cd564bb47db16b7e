<?xml version="1.0" encoding="UTF-8"?>
<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="main" version="0.10.1">
  <metadata>
    <annotations>
      <pos-annotation set="_tags" annotator="Tagger"/>
      <!--declaration-->
    </annotations>
  </metadata>
  <text xml:id="body">
    <s xml:id="s1">
      <t>Reeds bend</t>
      <w xml:id="w1"><t>Reeds</t><!--word--></w>
      <w xml:id="w2"><t>bend</t></w>
      <!--sentence-->
    </s>
    <!--body-->
  </text>
</FoLiA>
