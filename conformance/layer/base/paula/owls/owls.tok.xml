<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_mark.dtd">
<paula version="1.1">
  <header paula_id="owls.tok"/>
  <markList xmlns:xlink="http://www.w3.org/1999/xlink" type="tok" xml:base="owls.text.xml">
    <mark id="t1" xlink:href="#xpointer(string-range(//body,'',1,4))"/>
    <mark id="t2" xlink:href="#xpointer(string-range(//body,'',6,4))"/>
    <mark id="t3" xlink:href="#xpointer(string-range(//body,'',11,4))"/>
  </markList>
</paula>
