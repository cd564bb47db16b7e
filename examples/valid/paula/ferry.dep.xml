<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_rel.dtd">
<paula version="1.1">
  <header paula_id="ferry.dep"/>
  <relList xmlns:xlink="http://www.w3.org/1999/xlink" type="dep" xml:base="ferry.tok.xml">
    <rel id="dep_1" xlink:href="#tok_2" target="#tok_1"/>
    <rel id="dep_2" xlink:href="#tok_3" target="#tok_2"/>
    <rel id="dep_3" xlink:href="#tok_3" target="#tok_4"/>
    <rel id="dep_4" xlink:href="#tok_3" target="#tok_5"/>
  </relList>
</paula>
