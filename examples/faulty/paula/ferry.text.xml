<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_text.dtd">
<paula version="1.1">
  <header paula_id="ferry.text" type="text"/>
  <body>The ferry leaves early.</body>
</paula>
