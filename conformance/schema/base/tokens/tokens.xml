<tokens xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="tokens.xsd">
  <version>2.00</version>
  <speakers/>
  <duration xsi:nil="true"/>
  <token xsi:type="word" form="well"/>
  <token xsi:type="pause"/>
  <cough>twice</cough>
</tokens>
