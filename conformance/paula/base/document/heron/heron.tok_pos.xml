<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_feat.dtd">
<paula version="1.1">
  <header paula_id="heron.tok_pos"/>
  <featList xmlns:xlink="http://www.w3.org/1999/xlink" type="pos" xml:base="heron.tok.xml">
    <feat xlink:href="#tok_1" value="DET"/>
    <feat xlink:href="#tok_2" value="ADJ"/>
    <feat xlink:href="#tok_3" value="NOUN"/>
    <feat xlink:href="#tok_4" value="VERB"/>
    <feat xlink:href="#tok_5" value="NOUN"/>
    <feat xlink:href="#tok_6" value="PUNCT"/>
  </featList>
</paula>
