<?xml version="1.0" encoding="UTF-8"?>
<corpus id="trees">
  <head>
    <meta><format>own</format><name>Trees</name></meta>
    <annotation>
      <feature name="word" domain="T"/>
      <feature name="cat" domain="NT"/>
      <feature name="case" domain="FREC"><value name="nom"/><value name="--"/></feature>
      <edgelabel><value name="HD"/><value name="SB"/></edgelabel>
      <secedgelabel><value name="RE"/></secedgelabel>
    </annotation>
  </head>
  <body>
    <s id="s1" source="page 4">
      <graph root="s1_501">
        <terminals>
          <t id="s1_1" word="Snow" case="nom"/>
          <t id="s1_2" word="melts" case="--"><secedge label="RE" idref="s1_500"/></t>
        </terminals>
        <nonterminals>
          <nt id="s1_500" cat="NP" case="nom"><edge label="HD" idref="s1_1"/></nt>
          <nt id="s1_501" cat="S" case="--"><edge label="SB" idref="s1_500"/><edge label="HD" idref="s1_2"/></nt>
        </nonterminals>
      </graph>
      <matches><match subgraph="s1_501"><variable name="#n" idref="s1_500"/></match></matches>
    </s>
    <subcorpus name="more">
      <s id="s2">
        <graph root="s2_1"><terminals><t id="s2_1" word="Yes" case="--"/></terminals><nonterminals/></graph>
      </s>
    </subcorpus>
  </body>
</corpus>
