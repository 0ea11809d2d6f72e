cmake_minimum_required(VERSION 3.16)
project(nav2_msgs)

set(dependencies action_msgs builtin_interfaces geometry_msgs std_msgs)
foreach(package ament_cmake rosidl_default_generators ${dependencies})
  find_package(${package} REQUIRED)
endforeach()

rosidl_generate_interfaces(${PROJECT_NAME}
  action/NavigateToPose.action action/DockRobot.action action/UndockRobot.action
  msg/CostmapFilterInfo.msg srv/ClearCostmapExceptRegion.srv
  DEPENDENCIES ${dependencies})
ament_package()
