<?xml version="1.0" encoding="UTF-8"?>
<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="owls" version="2.5.3">
  <metadata type="native">
    <annotations>
      <text-annotation/>
      <sentence-annotation/>
      <token-annotation/>
      <pos-annotation set="_tags"/>
      <entity-annotation set="_names"/>
      <dependency-annotation set="_functions"/>
    </annotations>
    <meta id="title">Owls</meta>
  </metadata>
  <text xml:id="owls.text">
    <s xml:id="s1">
      <w xml:id="w1"><t>Barn</t><pos class="PROPN"/></w>
      <w xml:id="w2"><t>owls</t><pos class="NOUN"><feat subset="number" class="pl"/></pos></w>
      <w xml:id="w3"><t>hunt</t><pos class="VERB"/></w>
      <dependencies>
        <dependency class="compound"><hd><wref id="w2"/></hd><dep><wref id="w1"/></dep></dependency>
        <dependency class="nsubj"><hd><wref id="w3"/></hd><dep><wref id="w2"/></dep></dependency>
        <!-- more links -->
      </dependencies>
    </s>
    <s xml:id="s2">
      <w xml:id="w4"><t>Mice</t><pos class="NOUN"/></w>
      <w xml:id="w5"><t>hide</t><pos class="VERB"/></w>
      <dependencies>
        <dependency class="nsubj"><hd><wref id="w5"/></hd><dep><wref id="w4"/></dep></dependency>
      </dependencies>
    </s>
    <entities>
      <entity xml:id="e1" class="bird"><wref id="w1"/><wref id="w2"/></entity>
      <entity xml:id="e2" class="mammal"><wref id="w4"/></entity>
    </entities>
  </text>
</FoLiA>
