<?xml version="1.0" encoding="UTF-8"?>
<set xmlns="http://ilk.uvt.nl/folia" xml:id="open" type="open">
  <subset xml:id="number" type="open"/>
</set>
