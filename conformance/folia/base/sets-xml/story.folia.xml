<?xml version="1.0" encoding="UTF-8"?>
<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="story" version="2.5">
  <metadata type="native">
    <annotations>
      <text-annotation/>
      <sentence-annotation/>
      <token-annotation/>
      <pos-annotation set="pos.foliaset.xml"/>
    </annotations>
  </metadata>
  <text xml:id="story.text">
    <s xml:id="story.s.1">
      <w xml:id="story.w.1">
        <t>Otters</t>
        <pos class="NOUN"><feat subset="number" class="plural"/><feat subset="case" class="nominative"/></pos>
      </w>
      <w xml:id="story.w.2">
        <t>swam</t>
        <pos class="VERB"><feat subset="tense" class="past"/></pos>
      </w>
      <w xml:id="story.w.3">
        <t>away</t>
        <pos class="ADV"/>
      </w>
    </s>
  </text>
</FoLiA>
