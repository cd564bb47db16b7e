<?xml version="1.0" encoding="UTF-8"?>
<set xmlns="http://ilk.uvt.nl/folia" xml:id="pos" type="closed">
  <class xml:id="NOUN" label="Substantive">
    <class xml:id="NAME" label="Proper name"/>
    <constraint><require subset="number"/></constraint>
  </class>
  <class xml:id="PRON" label="Pronoun"/>
  <class xml:id="VERB" label="Verb">
    <constraint><forbid subset="case"/></constraint>
  </class>
  <class xml:id="ADV" label="Adverb"/>
  <subset xml:id="number" type="closed">
    <class xml:id="singular"/>
    <class xml:id="plural"/>
  </subset>
  <subset xml:id="case">
    <class xml:id="nominative"/>
    <class xml:id="genitive"/>
  </subset>
  <subset xml:id="tense">
    <constraint name="verbal"><restrict class="VERB"/></constraint>
    <class xml:id="present"/>
    <class xml:id="past"/>
  </subset>
  <subset xml:id="remark" type="open" multi="true"/>
</set>
