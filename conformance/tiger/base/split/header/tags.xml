<?xml version="1.0" encoding="UTF-8"?>
<annotation xmlns="http://www.iso.org/ns/SynAF">
  <feature name="pos" domain="t"><value name="NOUN"/><value name="VERB"/></feature>
  <!-- more features -->
</annotation>
