<?xml version="1.0" encoding="UTF-8"?>
<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="story" version="2.5.3">
  <metadata>
    <annotations>
      <text-annotation/>
      <sentence-annotation/>
      <token-annotation/>
      <pos-annotation set="pos.foliaset.xml"/>
    </annotations>
    <meta id="title">The café</meta>
  </metadata>
  <text xml:id="story.text">
    <s xml:id="s1">
      <t>The café opens early.</t>
      <w xml:id="s1.w1"><t offset="0">The</t><pos class="DET"/></w>
      <w xml:id="s1.w2"><t offset="4">café</t><pos class="NOUN"/></w>
      <w xml:id="s1.w3"><t offset="9">opens</t><pos class="VERB"/></w>
      <w xml:id="s1.w4" space="no"><t offset="15">early</t><pos class="ADV"/></w>
      <w xml:id="s1.w5"><t offset="20">.</t><pos class="PUNCT"/></w>
    </s>
  </text>
</FoLiA>
