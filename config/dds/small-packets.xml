<?xml version="1.0" encoding="UTF-8"?>
<!--
  A Fast DDS profile for nodes that publish to another host over a link that
  loses packets. It keeps each datagram inside one Ethernet frame.

  Otherwise IP splits a block of chirps in ten. One lost piece wastes the other
  nine, which stay in the receiver's 4 MB reassembly buffer for 30 s. At 1% loss
  that buffer fills, and no large message gets through until it has drained.
-->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="small_packets" is_default_profile="true">
    <rtps>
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
