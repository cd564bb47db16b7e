<interview>
  <head xmlns:x="urn:example:archive" x:box="12"><place>Ghent</place><date>2024-03-10</date></head>
  <turn who="INT"><w n="1">so</w><pause>PT2S</pause></turn>
  <turn who="ÉVA"><laugh>briefly</laugh><w n="2">well</w></turn>
  <notes><aside><note>unclear</note></aside><note on="2">drawn out</note></notes>
</interview>
