<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_mark.dtd">
<paula version="1.1">
  <header paula_id="heron.chunk_seg"/>
  <markList xmlns:xlink="http://www.w3.org/1999/xlink" type="chunk" xml:base="heron.tok.xml">
    <mark id="chunk_1" xlink:href="#xpointer(id('tok_1')/range-to(id('tok_3')))"/>
    <mark id="chunk_2" xlink:href="(#tok_4,#tok_5)"/>
  </markList>
</paula>
