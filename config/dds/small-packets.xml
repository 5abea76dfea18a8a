<?xml version="1.0" encoding="UTF-8"?>
<!--
  A Fast DDS profile for nodes that publish to another host over a link that
  loses packets. It keeps each datagram inside one Ethernet frame.

  Otherwise IP splits a block of chirps in ten. One lost piece wastes the other
  nine, which stay in the receiver's 4 MB reassembly buffer for 30 s. At 1% loss
  that buffer fills, and no large message gets through until it has drained.

  The shared-memory segment is that of one-host.xml, which this file replaces.
-->
<profiles xmlns="http://www.eprosima.com">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>large_segment</transport_id>
      <type>SHM</type>
      <segment_size>8388608</segment_size>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="small_packets" is_default_profile="true">
    <rtps>
      <userTransports>
        <transport_id>large_segment</transport_id>
      </userTransports>
      <propertiesPolicy>
        <properties>
          <property>
            <name>fastdds.max_message_size</name>
            <value>1400</value>
          </property>
        </properties>
      </propertiesPolicy>
    </rtps>
  </participant>
</profiles>
