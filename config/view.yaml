# The view node's defaults, written by `python -m patrol_adapt.ros.parameter_docs`.
# Edit a copy.
/**:
  ros__parameters:
    # Let the page change the site and pause robots.
    steer: false

    # A map_server YAML file to draw under the site.
    map: ""

    # A latched nav_msgs/OccupancyGrid topic to draw when there is no file. Empty: none.
    map_topic: "map"

    # Address to listen on. Any but loopback lets other computers in, over HTTP.
    host: "127.0.0.1"

    # Port to listen on; 0 takes the last one, or a free one.
    port: 0  # at least 0 and at most 65535

    # A name by which browsers reach this computer, besides localhost and its IP addresses.
    server_name: ""
