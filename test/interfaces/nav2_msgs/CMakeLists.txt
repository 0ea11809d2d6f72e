cmake_minimum_required(VERSION 3.16)
project(nav2_msgs)

foreach(package ament_cmake action_msgs builtin_interfaces geometry_msgs rosidl_default_generators)
  find_package(${package} REQUIRED)
endforeach()

rosidl_generate_interfaces(${PROJECT_NAME} action/NavigateToPose.action
  DEPENDENCIES action_msgs builtin_interfaces geometry_msgs)
ament_package()
