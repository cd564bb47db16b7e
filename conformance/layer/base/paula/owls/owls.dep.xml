<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_rel.dtd">
<paula version="1.1">
  <header paula_id="owls.dep"/>
  <relList xmlns:xlink="http://www.w3.org/1999/xlink" type="dep" xml:base="owls.tok.xml">
    <rel id="d1" xlink:href="#t2" target="#t1"/>
    <rel id="d2" xlink:href="#t2" target="#t3"/>
  </relList>
</paula>
