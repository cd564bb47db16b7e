<?xml version="1.0" encoding="UTF-8"?>
<corpus xmlns="http://www.iso.org/ns/SynAF" xmlns:dcr="http://www.isocat.org/ns/dcr" xml:id="bank" version="2.0.5">
  <head>
    <meta><name>Bank</name><date>spring 2024</date></meta>
    <annotation>
      <feature name="pos" domain="t" dcr:datcat="urn:example:pos"><value name="NOUN"/><value name="VERB">verb</value></feature>
      <feature name="cat" domain="nt"/>
      <feature name="note"/>
      <feature name="type" domain="edge"><value name="dep"/><value name="coref"/></feature>
      <feature name="rel" domain="edge" type="dep"><value name="subject"/></feature>
      <!-- more features -->
    </annotation>
  </head>
  <body>
    <s xml:id="s1">
      <graph root="s1_n1">
        <terminals>
          <t xml:id="s1_t1" word="Owls" pos="NOUN"/>
          <t xml:id="s1_t2" word="hoot" pos="VERB">
            <edge type="dep" rel="subject" target="#s1_t1"/>
          </t>
        </terminals>
        <nonterminals>
          <nt xml:id="s1_n1" cat="S"><edge note="head" target="#s1_t2"/></nt>
        </nonterminals>
      </graph>
    </s>
  </body>
  <subcorpus xml:id="night">
    <head><annotation><feature name="mood" domain="t"><value name="calm"/></feature></annotation></head>
    <body>
      <s xml:id="s2"><graph><terminals><t xml:id="s2_t1" word="Sleep" mood="calm"/></terminals></graph></s>
    </body>
  </subcorpus>
  <subcorpus xml:id="day">
    <head/>
    <body>
      <s xml:id="s3"><graph><terminals><t xml:id="s3_t1" word="Wake"/></terminals></graph></s>
    </body>
  </subcorpus>
</corpus>
