<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_mark.dtd">
<paula version="1.0">
  <header paula_id="toad.unit_seg"/>
  <markList xmlns:xlink="http://www.w3.org/1999/xlink" type="unit" xml:base="toad.tok.xml">
    <mark id="unit_1" xlink:href="#tok_1"/>
    <mark id="unit_2" xlink:href="#tok_2"/>
  </markList>
</paula>
