# Add this to Nav2's parameters, so that it plans no path through a closed corridor.
# For a robot in a namespace, put that in front of the topic: /robot1/patrol_keepout/info.
# If you have a list of filters already, add the name to it.
global_costmap:
  global_costmap:
    ros__parameters:
      filters: [patrol_keepout]
      patrol_keepout:
        plugin: nav2_costmap_2d::KeepoutFilter
        enabled: true
        filter_info_topic: /patrol_keepout/info
