<?xml version="1.0" encoding="UTF-8"?>
<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="notes" version="2.5.3">
  <metadata>
    <annotations>
      <text-annotation/>
      <sentence-annotation/>
      <token-annotation/>
      <pos-annotation set="_tags"/>
      <lemma-annotation set="_lemmas"/>
    </annotations>
  </metadata>
  <text xml:id="notes.text">
    <s>
      <w><t>Owls</t><pos class="NOUN"/><lemma class="owl"/></w>
      <w><t>hunt</t><pos class="VERB"/><lemma class="hunt"/></w>
      <w><t>mice</t><pos class="NOUN"/><lemma class="mouse"/></w>
    </s>
    <s>
      <w><t>Owls</t><pos class="NOUN"/><lemma class="owl"/></w>
      <w><t>hunt</t><pos class="VERB"/><lemma class="hunt"/></w>
      <w><t>mice</t><pos class="NOUN"/><lemma class="mouse"/></w>
    </s>
    <s>
      <w><t>Owls</t><pos class="NOUN"/><lemma class="owl"/></w>
      <w><t>hunt</t><pos class="VERB"/><lemma class="hunt"/></w>
      <w><t>mice</t><pos class="NOUN"/><lemma class="mouse"/></w>
    </s>
    <s>
      <w><t>Owls</t><pos class="NOUN"/><lemma class="owl"/></w>
      <w><t>hunt</t><pos class="VERB"/><lemma class="hunt"/></w>
      <w><t>mice</t><pos class="NOUN"/><lemma class="mouse"/></w>
    </s>
    <s>
      <w><t>Owls</t><pos class="NOUN"/><lemma class="owl"/></w>
      <w><t>hunt</t><pos class="VERB"/><lemma class="hunt"/></w>
      <w><t>mice</t><pos class="NOUN"/><lemma class="mouse"/></w>
    </s>
    <!-- more -->
  </text>
</FoLiA>
