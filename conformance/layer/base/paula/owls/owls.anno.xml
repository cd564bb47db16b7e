<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_struct.dtd">
<paula version="1.1">
  <header paula_id="owls.anno"/>
  <structList xmlns:xlink="http://www.w3.org/1999/xlink" type="annoSet">
    <struct id="anno_1">
      <rel id="file_1" xlink:href="owls.clause_seg.xml"/>
      <rel id="file_2" xlink:href="owls.dep.xml"/>
      <rel id="file_3" xlink:href="owls.text.xml"/>
      <rel id="file_4" xlink:href="owls.tok.xml"/>
      <rel id="file_5" xlink:href="owls.tok_pos.xml"/>
    </struct>
  </structList>
</paula>
