<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_mark.dtd">
<paula version="1.1">
  <header paula_id="owls.clause_seg"/>
  <markList xmlns:xlink="http://www.w3.org/1999/xlink" type="clause" xml:base="owls.tok.xml">
    <mark id="c1" xlink:href="(#t1,#t2,#t3)"/>
  </markList>
</paula>
