<?xml version="1.0" encoding="UTF-8"?>
<corpus xmlns="http://www.iso.org/ns/SynAF" xml:id="pond" version="2.0.5">
  <head>
    <meta><name>At the pond</name></meta>
    <annotation>
      <feature name="pos" domain="t">
        <value name="DET">determiner</value>
        <value name="NOUN">noun</value>
        <value name="VERB">verb</value>
      </feature>
      <feature name="cat" domain="nt">
        <value name="NP">noun phrase</value>
        <value name="S">sentence</value>
      </feature>
      <feature name="label" domain="edge"/>
    </annotation>
  </head>
  <body>
    <s xml:id="s1">
      <graph>
        <terminals>
          <t xml:id="s1_t1" word="The" pos="DET"/>
          <t xml:id="s1_t2" word="heron" pos="NOUN"/>
          <t xml:id="s1_t3" word="waits" pos="VERB"/>
        </terminals>
        <nonterminals>
          <nt xml:id="s1_n1" cat="NP">
            <edge label="NK" target="#s1_t1"/>
            <edge label="HD" target="#s1_t2"/>
          </nt>
          <nt xml:id="s1_n2" cat="S">
            <edge label="SB" target="#s1_n1"/>
            <edge label="HD" target="#s1_t3"/>
          </nt>
        </nonterminals>
      </graph>
    </s>
  </body>
</corpus>
