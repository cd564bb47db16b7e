<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_text.dtd">
<paula version="1.0">
  <header paula_id="toad.text" type="text"/>
  <body>Toads dig.</body>
</paula>
