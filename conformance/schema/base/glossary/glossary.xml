<glossary xmlns="urn:example:glossary" xml:lang="en">
  <entry n="1" pos="NOUN"><form>walk</form><see>3</see></entry>
  <entry n="2" pos="VERB" weight="0.9"><form>walk</form></entry>
  <entry n="3" pos="NOUN"><form>stroll</form><see>1</see></entry>
</glossary>
