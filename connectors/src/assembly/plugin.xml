<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0">
  <id>plugin</id>
  <formats>
    <format>zip</format>
    <format>dir</format>
  </formats>
  <baseDirectory>muster-connect</baseDirectory>
  <files>
    <file>
      <source>../LICENSE</source>
    </file>
  </files>
  <dependencySets>
    <!-- The plugin writes audit files and never replays them, so it leaves out the libraries of
         the rules. Their own jar tells which words of an event the chain leaves out. -->
    <dependencySet>
      <includes>
        <include>io.muster:muster-connectors</include>
        <include>io.muster:muster-audit</include>
        <include>io.muster:muster-rules</include>
        <include>io.muster:muster-ops-schema</include>
        <include>com.google.protobuf:*</include>
        <include>com.google.code.gson:gson</include>
      </includes>
    </dependencySet>
  </dependencySets>
</assembly>
