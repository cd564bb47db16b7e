<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE paula SYSTEM "paula_text.dtd">
<paula version="1.1">
  <header paula_id="owls.text" type="text"/>
  <body>Owls hunt mice</body>
</paula>
