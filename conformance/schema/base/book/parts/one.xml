<?xml version="1.0" encoding="UTF-8"?>
<chapter id="one">
  <p>Dusk.</p>
</chapter>
