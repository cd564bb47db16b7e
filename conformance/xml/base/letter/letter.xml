<?xml version="1.0" standalone="no"?>
<!DOCTYPE letter SYSTEM "letter.dtd" [
  <!ENTITY town "Ghent">
  <!ENTITY closing SYSTEM "closing.ent">
]>
<letter id="l1" tone="warm"><p>Greetings from &town;.<br/></p>&closing;</letter>
