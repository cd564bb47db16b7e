<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
  <pattern>
    <rule context="w">
      <assert test="@lemma"><name/> “<value-of select="."/>” has no lemma</assert>
    </rule>
  </pattern>
  <!--more-->
</schema>
