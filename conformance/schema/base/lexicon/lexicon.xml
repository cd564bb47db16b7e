<lexicon xmlns="urn:example:lexicon" xmlns:xlink="http://www.w3.org/1999/xlink" language="nl">
  <header>
    <title>Around the house</title>
    <year>2024</year>
    <licence xlink:href="licence.txt"/>
  </header>
  <entry xml:id="huis" see="woning">
    <form>huis</form>
    <grammar class="noun" confidence="0.5"/>
    <sense><definition>a building to live in</definition><frequency>120</frequency></sense>
    <recording file="huis.wav"/>
    <recording tape="A" seconds="1.5 2.25"/>
    <note type="usage">also of a noble family</note>
  </entry>
  <entry xml:id="woning">
    <form>woning</form>
    <grammar class='noun'/>
    <redirect/>
  </entry>
</lexicon>
