<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_feat.dtd">
<paula version="1.1">
  <header paula_id="owls.tok_pos"/>
  <featList xmlns:xlink="http://www.w3.org/1999/xlink" type="pos" xml:base="owls.tok.xml">
    <feat xlink:href="#t1" value="NOUN"/>
    <feat xlink:href="#t2" value="VERB"/>
    <feat xlink:href="#t3" value="NOUN"/>
  </featList>
</paula>
