<?xml version="1.0"?>
<package format="3">
  <name>patrol_adapt</name>
  <version>0.1.0</version>
  <description>Randomised patrols that adapt safely when the site changes.</description>
  <maintainer email="maintainers@patrol-adapt.example">patrol_adapt maintainers</maintainer>
  <license>Apache-2.0</license>

  <depend>patrol_msgs</depend>
  <exec_depend>rclpy</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
