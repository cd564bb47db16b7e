<?xml version="1.0" encoding="UTF-8"?>
<set xmlns="http://ilk.uvt.nl/folia" xml:id="pos">
  <class xml:id="NOUN"><constrain id="inflected"/></class>
  <class xml:id="PRON"/>
  <class xml:id="VERB"><constrain id="tense"/></class>
  <class xml:id="ADV"><constrain id="uninflected"/></class>
  <subset xml:id="number">
    <class xml:id="singular"/>
    <class xml:id="plural"/>
  </subset>
  <subset xml:id="case">
    <class xml:id="nominative"/>
    <class xml:id="genitive"/>
    <constrain id="nominal"/>
  </subset>
  <subset xml:id="tense">
    <class xml:id="present"/>
    <class xml:id="past"/>
    <constrain id="VERB"/>
  </subset>
  <constraint xml:id="nominal"><constrain id="NOUN"/><constrain id="PRON"/></constraint>
  <constraint xml:id="inflected" type="all"><constrain id="number"/><constrain id="case"/></constraint>
  <constraint xml:id="uninflected" type="none"><constrain id="inflected"/><constrain id="plural"/></constraint>
</set>
