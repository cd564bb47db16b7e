<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_struct.dtd">
<paula version="1.0">
  <header paula_id="toad.anno"/>
  <structList xmlns:xlink="http://www.w3.org/1999/xlink" type="annoSet">
    <struct id="anno_1">
      <rel id="file_1" xlink:href="toad.anno_feat.xml"/>
      <rel id="file_2" xlink:href="toad.text.xml"/>
      <rel id="file_3" xlink:href="toad.tok.xml"/>
      <rel id="file_4" xlink:href="toad.unit_seg.xml"/>
      <rel id="file_5" xlink:href="toad.unit_seg_link.xml"/>
    </struct>
  </structList>
</paula>
