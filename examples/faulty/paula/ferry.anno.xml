<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_struct.dtd">
<paula version="1.1">
  <header paula_id="ferry.anno"/>
  <structList xmlns:xlink="http://www.w3.org/1999/xlink" type="annoSet">
    <struct id="anno_1">
      <rel id="file_1" xlink:href="ferry.text.xml"/>
      <rel id="file_2" xlink:href="ferry.tok.xml"/>
      <rel id="file_3" xlink:href="ferry.tok_pos.xml"/>
    </struct>
  </structList>
</paula>
