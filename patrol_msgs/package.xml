<?xml version="1.0"?>
<package format="3">
  <name>patrol_msgs</name>
  <version>0.2.0</version>
  <description>Messages and services of patrol_adapt.</description>
  <maintainer email="maintainers@patrol-adapt.example">patrol_adapt maintainers</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  <depend>builtin_interfaces</depend>
  <depend>geometry_msgs</depend>
  <depend>std_msgs</depend>
  <exec_depend>rosidl_default_runtime</exec_depend>
  <member_of_group>rosidl_interface_packages</member_of_group>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
