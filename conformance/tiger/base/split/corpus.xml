<?xml version="1.0" encoding="UTF-8"?>
<corpus xmlns="http://www.iso.org/ns/SynAF" version="2.0.5">
  <head>
    <meta><name>Split</name><external corresp="about.xml"/></meta>
    <annotation><external corresp="header/tags.xml"/></annotation>
  </head>
  <body>
    <s>
      <graph>
        <terminals>
          <t xml:id="t1" corresp="words.maf#wf1" pos="NOUN"/>
          <t xml:id="t2" corresp="words.maf#wf2"/>
        </terminals>
      </graph>
    </s>
  </body>
</corpus>
