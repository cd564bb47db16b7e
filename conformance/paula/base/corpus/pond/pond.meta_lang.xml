<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_feat.dtd">
<paula version="1.1">
  <header paula_id="pond.meta_lang"/>
  <featList xmlns:xlink="http://www.w3.org/1999/xlink" type="lang" xml:base="pond.anno.xml">
    <feat xlink:href="#anno_1" value="eng"/>
  </featList>
</paula>
