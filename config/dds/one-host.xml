<?xml version="1.0" encoding="UTF-8"?>
<!--
  The Fast DDS profile that the nodes use unless you name another. It is built
  into them. It gives each an 8 MB shared-memory segment in place of 512 kB.

  A subscriber that is stopped or killed keeps hold of about a second's messages.
  In the small segment they leave no gap that fits a block of chirps, and then
  the other subscribers get no more.
-->
<profiles xmlns="http://www.eprosima.com">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>large_segment</transport_id>
      <type>SHM</type>
      <segment_size>8388608</segment_size>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="one_host" is_default_profile="true">
    <rtps>
      <userTransports>
        <transport_id>large_segment</transport_id>
      </userTransports>
    </rtps>
  </participant>
</profiles>
