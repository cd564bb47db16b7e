<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_mark.dtd">
<paula version="1.1">
  <header paula_id="heron.tok"/>
  <markList xmlns:xlink="http://www.w3.org/1999/xlink" type="tok" xml:base="heron.text.xml">
    <mark id="tok_1" xlink:href="#xpointer(string-range(//body,'',1,1))"/>
    <mark id="tok_2" xlink:href="#xpointer(string-range(//body,'',3,4))"/>
    <mark id="tok_3" xlink:href="#xpointer(string-range(//body,'',8,5))"/>
    <mark id="tok_4" xlink:href="#xpointer(string-range(//body,'',14,6))"/>
    <mark id="tok_5" xlink:href="#xpointer(string-range(//body,'',21,5))"/>
    <mark id="tok_6" xlink:href="#xpointer(string-range(//body,'',26,1))"/>
  </markList>
</paula>
