<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_feat.dtd">
<paula version="1.0">
  <header paula_id="toad.unit_seg_link"/>
  <featList xmlns:xlink="http://www.w3.org/1999/xlink" type="link" xml:base="toad.unit_seg.xml">
    <feat xlink:href="#unit_1" value="agent"/>
  </featList>
</paula>
