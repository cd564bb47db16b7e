<words>
  <w xml:id="a" pos="DET" lemma="the">The</w>
  <w xml:id="b" pos="NOUN" lemma="owl" n="2" head="a">owls</w>
</words>
