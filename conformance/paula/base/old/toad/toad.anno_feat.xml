<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_feat.dtd">
<paula version="1.0">
  <header paula_id="toad.anno_feat"/>
  <featList xmlns:xlink="http://www.w3.org/1999/xlink" type="annoFeat" xml:base="toad.anno.xml">
    <feat xlink:href="#file_1" value="annoFeat"/>
    <feat xlink:href="#file_2" value="text"/>
    <feat xlink:href="#file_3" value="tok"/>
    <feat xlink:href="#file_4" value="unit"/>
    <feat xlink:href="#file_5" value="link"/>
  </featList>
</paula>
