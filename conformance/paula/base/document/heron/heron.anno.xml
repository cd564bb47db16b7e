<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_struct.dtd">
<paula version="1.1">
  <header paula_id="heron.anno"/>
  <structList xmlns:xlink="http://www.w3.org/1999/xlink" type="annoSet">
    <struct id="anno_1">
      <rel id="file_1" xlink:href="heron.chunk_seg.xml"/>
      <rel id="file_2" xlink:href="heron.dep.xml"/>
      <rel id="file_3" xlink:href="heron.meta_year.xml"/>
      <rel id="file_4" xlink:href="heron.phrase.xml"/>
      <rel id="file_5" xlink:href="heron.text.xml"/>
      <rel id="file_6" xlink:href="heron.tok.xml"/>
      <rel id="file_7" xlink:href="heron.tok_multiFeat.xml"/>
      <rel id="file_8" xlink:href="heron.tok_pos.xml"/>
    </struct>
  </structList>
</paula>
