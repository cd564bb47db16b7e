<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_mark.dtd">
<paula version="1.1">
  <header paula_id="ferry.tok"/>
  <markList xmlns:xlink="http://www.w3.org/1999/xlink" type="tok" xml:base="ferry.text.xml">
    <mark id="tok_1" xlink:href="#xpointer(string-range(//body,'',1,3))"/>
    <mark id="tok_2" xlink:href="#xpointer(string-range(//body,'',5,5))"/>
    <mark id="tok_3" xlink:href="#xpointer(string-range(//body,'',11,6))"/>
    <mark id="tok_4" xlink:href="#xpointer(string-range(//body,'',18,5))"/>
    <mark id="tok_5" xlink:href="#xpointer(string-range(//body,'',23,1))"/>
  </markList>
</paula>
