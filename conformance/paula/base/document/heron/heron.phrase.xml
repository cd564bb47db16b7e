<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_struct.dtd">
<paula version="1.1">
  <header paula_id="heron.phrase"/>
  <structList xmlns:xlink="http://www.w3.org/1999/xlink" type="phrase">
    <struct id="sentence">
      <rel id="edge_1" type="edge" xlink:href="heron.chunk_seg.xml#chunk_1"/>
      <rel id="edge_2" type="edge" xlink:href="#predicate"/>
    </struct>
    <struct id="predicate">
      <rel id="edge_3" type="edge" xlink:href="heron.tok.xml#tok_4"/>
      <rel id="edge_4" type="edge" xlink:href="heron.tok.xml#tok_5"/>
    </struct>
  </structList>
</paula>
