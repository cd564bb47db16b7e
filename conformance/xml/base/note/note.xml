<?xml version="1.0" encoding="UTF-8"?>
<note lang="fr">
  <!-- two sentences -->
  <s n="1"><w pos="DET">Le</w><w pos="NOUN">café</w></s>
  <s n="2"><w pos="VERB">ferme</w></s>
</note>
