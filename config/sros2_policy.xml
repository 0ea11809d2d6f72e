<?xml version="1.0" encoding="UTF-8"?>
<!-- Who may do what in a patrol at the root namespace; docs/security.md explains it. -->
<policy version="0.2.0">
  <enclaves>
    <!-- The only source of sites and plans. Its map_topic must be listed here. -->
    <enclave path="/patrol/planner">
      <profiles>
        <profile ns="/" node="patrol_planner">
          <topics publish="ALLOW">
            <topic>patrol/site</topic>
            <topic>patrol/agenda</topic>
            <topic>patrol/plan</topic>
            <topic>patrol/planner_heartbeat</topic>
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>patrol/incidents</topic>
            <topic>/fire_alarm_trigger</topic>
            <topic>patrol/map_updates</topic>
            <topic>patrol/cost_updates</topic>
            <topic>patrol/state</topic>
            <topic>patrol/planner_heartbeat</topic>
            <topic>map</topic>
            <topic>global_costmap/costmap</topic>
            <topic>/clock</topic>
          </topics>
          <services reply="ALLOW">
            <service>patrol/update_map</service>
            <service>patrol/update_costs</service>
            <service>patrol/schedule_update</service>
            <service>patrol/update_site</service>
            <service>patrol/reload_site</service>
            <service>patrol/replan</service>
            <service>patrol/dispatch</service>
            <service>patrol/dock_all</service>
            <service>patrol/park_all</service>
            <service>patrol/pause_all</service>
            <service>patrol/resume_all</service>
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>

    <!-- A robot that patrols alone. Its localiser_topic, scan_topic and tasks must be listed here. -->
    <enclave path="/patrol/executor">
      <profiles>
        <profile ns="/" node="patrol_executor">
          <topics publish="ALLOW">
            <topic>patrol/state</topic>
            <topic>cmd_vel</topic>
            <topic>patrol_keepout/*</topic>
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>patrol/site</topic>
            <topic>patrol/agenda</topic>
            <topic>patrol/plan</topic>
            <topic>patrol/planner_heartbeat</topic>
            <topic>patrol/map_updates</topic>
            <topic>patrol/state</topic>
            <topic>odom</topic>
            <topic>scan</topic>
            <topic>amcl_pose</topic>
            <topic>battery_state</topic>
            <topic>dock_status</topic>
            <topic>tf</topic>
            <topic>tf_static</topic>
            <topic>/clock</topic>
          </topics>
          <services reply="ALLOW">
            <service>patrol/pause</service>
            <service>patrol/resume</service>
            <service>~/*</service>
          </services>
          <services request="ALLOW">
            <service>global_costmap/clear_except_global_costmap</service>
            <service>docking_server/get_parameters</service>
            <service>photograph</service>
          </services>
          <actions call="ALLOW">
            <action>navigate_to_pose</action>
            <action>dock_robot</action>
            <action>undock_robot</action>
            <action>dock</action>
            <action>undock</action>
          </actions>
        </profile>
      </profiles>
    </enclave>

    <!-- A member of a fleet. Copy this for each robot, with its name in `path` and `ns`. -->
    <enclave path="/patrol/robot1">
      <profiles>
        <profile ns="/robot1" node="patrol_executor">
          <topics publish="ALLOW">
            <topic>/patrol/state</topic>
            <topic>cmd_vel</topic>
            <topic>patrol_keepout/*</topic>
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>/patrol/site</topic>
            <topic>/patrol/agenda</topic>
            <topic>/patrol/plan</topic>
            <topic>/patrol/planner_heartbeat</topic>
            <topic>/patrol/map_updates</topic>
            <topic>/patrol/state</topic>
            <topic>odom</topic>
            <topic>scan</topic>
            <topic>amcl_pose</topic>
            <topic>battery_state</topic>
            <topic>dock_status</topic>
            <topic>tf</topic>
            <topic>tf_static</topic>
            <topic>/tf</topic>
            <topic>/tf_static</topic>
            <topic>/clock</topic>
          </topics>
          <services reply="ALLOW">
            <service>patrol/pause</service>
            <service>patrol/resume</service>
            <service>~/*</service>
          </services>
          <services request="ALLOW">
            <service>global_costmap/clear_except_global_costmap</service>
            <service>docking_server/get_parameters</service>
            <service>photograph</service>
          </services>
          <actions call="ALLOW">
            <action>navigate_to_pose</action>
            <action>dock_robot</action>
            <action>undock_robot</action>
            <action>dock</action>
            <action>undock</action>
          </actions>
        </profile>
      </profiles>
    </enclave>

    <!-- The example task, for a robot that patrols alone. In a fleet, copy it as above. -->
    <enclave path="/patrol/photograph">
      <profiles>
        <profile ns="/" node="photograph">
          <topics publish="ALLOW">
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>patrol/state</topic>
            <topic>image</topic>
            <topic>/clock</topic>
          </topics>
          <services reply="ALLOW">
            <service>photograph</service>
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>

    <!-- Watches, and cannot steer. -->
    <enclave path="/patrol/monitor">
      <profiles>
        <profile ns="/" node="patrol_monitor">
          <topics publish="ALLOW">
            <topic>patrol/hole</topic>
            <topic>patrol/markers</topic>
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>patrol/agenda</topic>
            <topic>patrol/site</topic>
            <topic>patrol/plan</topic>
            <topic>patrol/state</topic>
            <topic>patrol/planner_heartbeat</topic>
            <topic>/clock</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>

    <!-- Only listens. -->
    <enclave path="/patrol/recorder">
      <profiles>
        <profile ns="/" node="patrol_recorder">
          <topics publish="ALLOW">
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>patrol/incidents</topic>
            <topic>patrol/site</topic>
            <topic>patrol/agenda</topic>
            <topic>patrol/plan</topic>
            <topic>patrol/state</topic>
            <topic>patrol/hole</topic>
            <topic>patrol/planner_heartbeat</topic>
            <topic>patrol/map_updates</topic>
            <topic>patrol/cost_updates</topic>
            <topic>/clock</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>

    <enclave path="/patrol/notifier">
      <profiles>
        <profile ns="/" node="patrol_notifier">
          <topics publish="ALLOW">
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>patrol/site</topic>
            <topic>patrol/incidents</topic>
            <topic>/diagnostics</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>

    <!-- A camera, a door sensor or a fire panel. Give the profile your node's name. -->
    <enclave path="/patrol/sensor">
      <profiles>
        <profile ns="/" node="sensor">
          <topics publish="ALLOW">
            <topic>patrol/incidents</topic>
            <topic>/fire_alarm_trigger</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>

    <!-- The operator's page without steering. Its map_topic must be listed here. -->
    <enclave path="/patrol/view">
      <profiles>
        <profile ns="/" node="patrol_view">
          <topics publish="ALLOW">
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>patrol/incidents</topic>
            <topic>patrol/site</topic>
            <topic>patrol/agenda</topic>
            <topic>patrol/plan</topic>
            <topic>patrol/state</topic>
            <topic>patrol/hole</topic>
            <topic>patrol/planner_heartbeat</topic>
            <topic>map</topic>
            <topic>/diagnostics</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>

    <!-- Steers the patrol. The command line's node names vary, hence the wildcard. -->
    <enclave path="/patrol/operator">
      <profiles>
        <profile ns="/" node="_ros2cli*">
          <topics publish="ALLOW">
            <topic>patrol/incidents</topic>
            <topic>patrol/map_updates</topic>
            <topic>patrol/cost_updates</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>patrol/incidents</topic>
            <topic>patrol/site</topic>
            <topic>patrol/agenda</topic>
            <topic>patrol/plan</topic>
            <topic>patrol/state</topic>
            <topic>patrol/hole</topic>
            <topic>patrol/markers</topic>
            <topic>patrol/planner_heartbeat</topic>
            <topic>/diagnostics</topic>
            <topic>/clock</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
          <services request="ALLOW">
            <service>patrol/update_map</service>
            <service>patrol/update_costs</service>
            <service>patrol/schedule_update</service>
            <service>patrol/update_site</service>
            <service>patrol/reload_site</service>
            <service>patrol/replan</service>
            <service>patrol/dispatch</service>
            <service>patrol/dock_all</service>
            <service>patrol/park_all</service>
            <service>patrol/pause_all</service>
            <service>patrol/resume_all</service>
            <service>patrol/pause</service>
            <service>patrol/resume</service>
            <service>*/patrol/pause</service>
            <service>*/patrol/resume</service>
          </services>
        </profile>
        <profile ns="/" node="patrol_editor">
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
        <profile ns="/" node="patrol_script_player">
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
        <!-- The page with steering, which also has all the rights above. -->
        <profile ns="/" node="patrol_view">
          <topics subscribe="ALLOW">
            <topic>map</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
  </enclaves>
</policy>
