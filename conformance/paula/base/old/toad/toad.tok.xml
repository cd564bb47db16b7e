<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_mark.dtd">
<paula version="1.0">
  <header paula_id="toad.tok"/>
  <markList xmlns:xlink="http://www.w3.org/1999/xlink" type="tok" xml:base="toad.text.xml">
    <mark id="tok_1" xlink:href="#xpointer(string-range(//body,'',1,5))"/>
    <mark id="tok_2" xlink:href="#xpointer(string-range(//body,'',7,3))"/>
    <mark id="tok_3" xlink:href="#xpointer(string-range(//body,'',10,1))"/>
  </markList>
</paula>
