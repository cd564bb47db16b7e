<?xml version="1.0" encoding="UTF-8"?>
<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="heron" version="2.5.3">
  <metadata>
    <annotations>
      <text-annotation/>
      <sentence-annotation/>
      <token-annotation/>
      <pos-annotation set="open.foliaset.xml"/>
      <lemma-annotation set="open.foliaset.xml"/>
      <entity-annotation set="open.foliaset.xml"/>
      <dependency-annotation set="open.foliaset.xml"/>
    </annotations>
  </metadata>
  <text xml:id="text">
    <s xml:id="s1">
      <w xml:id="s1.w1"><t>The</t><lemma class="the"/><pos class="DET"/></w>
      <w xml:id="s1.w2"><t>old</t><lemma class="old"/><pos class="ADJ"/></w>
      <w xml:id="s1.w3"><t>heron</t><lemma class="heron"/><pos class="NOUN"><feat subset="number" class="sg"/></pos></w>
      <w xml:id="s1.w4"><t>waits</t><lemma class="wait"/><pos class="VERB"><feat subset="number" class="sg"/></pos></w>
      <w xml:id="s1.w5"><t>.</t><lemma class="."/><pos class="PUNCT"/></w>
      <dependencies>
        <dependency class="det"><hd><wref id="s1.w3"/></hd><dep><wref id="s1.w1"/></dep></dependency>
        <dependency class="amod"><hd><wref id="s1.w3"/></hd><dep><wref id="s1.w2"/></dep></dependency>
        <dependency class="nsubj"><hd><wref id="s1.w4"/></hd><dep><wref id="s1.w3"/></dep></dependency>
        <dependency class="punct"><hd><wref id="s1.w4"/></hd><dep><wref id="s1.w5"/></dep></dependency>
      </dependencies>
    </s>
    <s xml:id="s2">
      <w xml:id="s2.w1"><t>Anna</t><lemma class="Anna"/><pos class="PROPN"><feat subset="number" class="sg"/></pos></w>
      <w xml:id="s2.w2"><t>Smith</t><lemma class="Smith"/><pos class="PROPN"><feat subset="number" class="sg"/></pos></w>
      <w xml:id="s2.w3"><t>feeds</t><lemma class="feed"/><pos class="VERB"><feat subset="number" class="sg"/></pos></w>
      <w xml:id="s2.w4"><t>this</t><lemma class="this"/><pos class="DET"/></w>
      <w xml:id="s2.w5"><t>bird</t><lemma class="bird"/><pos class="NOUN"><feat subset="number" class="sg"/></pos></w>
      <w xml:id="s2.w6"><t>.</t><lemma class="."/><pos class="PUNCT"/></w>
      <entities>
        <entity class="PER"><wref id="s2.w1"/><wref id="s2.w2"/></entity>
      </entities>
      <dependencies>
        <dependency class="nsubj"><hd><wref id="s2.w3"/></hd><dep><wref id="s2.w1"/></dep></dependency>
        <dependency class="flat"><hd><wref id="s2.w1"/></hd><dep><wref id="s2.w2"/></dep></dependency>
        <dependency class="det"><hd><wref id="s2.w5"/></hd><dep><wref id="s2.w4"/></dep></dependency>
        <dependency class="obj"><hd><wref id="s2.w3"/></hd><dep><wref id="s2.w5"/></dep></dependency>
        <dependency class="punct"><hd><wref id="s2.w3"/></hd><dep><wref id="s2.w6"/></dep></dependency>
      </dependencies>
    </s>
  </text>
</FoLiA>
