<?xml version="1.0" encoding="UTF-8"?>
<FoLiA xmlns="http://ilk.uvt.nl/folia" xmlns:xlink="http://www.w3.org/1999/xlink" xml:id="story" version="2.5.3">
  <metadata>
    <annotations>
      <text-annotation/>
      <paragraph-annotation/>
      <sentence-annotation/>
      <token-annotation/>
      <pos-annotation set="_tags"><annotator processor="tagger"/></pos-annotation>
      <lemma-annotation set="_lemmas"/>
      <entity-annotation set="_names"/>
      <correction-annotation/><morphological-annotation/><string-annotation/><relation-annotation/>
      <style-annotation/><linebreak-annotation/><hyphenation-annotation/><quote-annotation/>
      <!--declaration-->
    </annotations>
    <provenance>
      <processor xml:id="tagger" name="Tagger"/>
      <processor xml:id="editor" name="Editor" type="manual"/>
    </provenance>
    <meta id="title">The heron</meta>
    <!--metadata-->
  </metadata>
  <text xml:id="body">
    <p xml:id="p1">
      <t>The heron waited by the ditch. Nothing moved.</t>
      <s xml:id="s1">
        <t offset="0">The heron waited by the ditch.</t>
        <w xml:id="w1"><t offset="0">The</t></w>
        <w xml:id="w2"><t offset="4">heron</t><pos class="N"/><!--word--></w>
        <w xml:id="w3"><t offset="10">waited</t><lemma class="wait"/></w>
        <w xml:id="w4"><t offset="17">by</t></w>
        <w xml:id="w5"><t offset="20">the</t></w>
        <w xml:id="w6" space="no"><t offset="24">ditch</t></w>
        <w xml:id="w7"><t offset="29">.</t></w>
        <entities>
          <entity class="bird"><wref id="w2" t="heron"/><!--span--></entity>
          <!--layer-->
        </entities>
        <!--sentence-->
      </s>
      <s xml:id="s2">
        <t offset="31">Nothing moved.</t>
      </s>
    </p>
    <!--body-->
  </text>
</FoLiA>
