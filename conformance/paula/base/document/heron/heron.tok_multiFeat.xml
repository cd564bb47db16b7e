<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_multiFeat.dtd">
<paula version="1.1">
  <header paula_id="heron.tok_multiFeat"/>
  <multiFeatList xmlns:xlink="http://www.w3.org/1999/xlink" type="multiFeat" xml:base="heron.tok.xml">
    <multiFeat xlink:href="#tok_5">
      <feat name="lemma" value="frog"/>
      <feat name="number" value="plural"/>
    </multiFeat>
  </multiFeatList>
</paula>
