<?xml version="1.0" encoding="UTF-8"?>
<corpus id="owls">
  <head>
    <annotation>
      <feature name="word" domain="T"/>
      <feature name="pos" domain="T"/>
      <feature name="cat" domain="NT"/>
      <edgelabel><value name="HD"/><value name="SB"/></edgelabel>
    </annotation>
  </head>
  <body>
    <s id="s1">
      <graph root="n2">
        <terminals>
          <t id="t1" word="Eulen" pos="NN"/>
          <t id="t2" word="jagen" pos="VVFIN"/>
        </terminals>
        <nonterminals>
          <nt id="n1" cat="NP"><edge label="HD" idref="t1"/></nt>
          <nt id="n2" cat="S"><edge label="SB" idref="n1"/><edge label="HD" idref="t2"/></nt>
        </nonterminals>
      </graph>
    </s>
  </body>
</corpus>
