<?xml version="1.0" encoding="UTF-8"?>
<meta xmlns="http://www.iso.org/ns/SynAF">
  <history>first draft</history>
</meta>
