<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_mark.dtd">
<paula version="1.1">
  <header paula_id="newt.tok"/>
  <markList xmlns:xlink="http://www.w3.org/1999/xlink" type="tok" xml:base="newt.text.xml">
    <mark id="tok_1" xlink:href="#xpointer(string-range(//body,'',1,5))"/>
    <mark id="tok_2" xlink:href="#xpointer(string-range(//body,'',7,4))"/>
    <mark id="tok_3" xlink:href="#xpointer(string-range(//body,'',11,1))"/>
  </markList>
</paula>
