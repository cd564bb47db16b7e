<?xml-model href="book.rng"?>
<book xmlns:xi="http://www.w3.org/2001/XInclude">
  <xi:include href="parts/one.xml"/>
  <chapter id="two"><p>Dawn.</p></chapter>
</book>
