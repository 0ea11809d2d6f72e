import: [-o, --output, --name, --encoding, --level, --graph, --select, --origin, --transform, --frame,
  --targets, --cost, --attack-time, --detection, --speed, --stop-time, --turn-time, --door-time, --lift-time,
  --map, --radius, --robot-radius, --json]
plan: [-o, --output, --memory, --time-budget, --steps, --seed, --threads, --robots, --likely, --plot,
  --patrol-time, --charge-time, --json]
evaluate: [--schedule, --adapt, --json]
adapt: [-o, --output, --memory, --time-budget, --steps, --seed, --threads, --bridge, --kappa, --max-switch-time,
  --notice, --json]
hole: [--kappa, --json]
simulate: [--bridge, --kappa, --bridge-kappa, --runs, --seed, --json]
plot: [-o, --output, --map, --kappa, --json]
world: [-o, --output, --map, --robots, --lidar, --json]
analyze: [-o, --output, --write-site, --namespace, --replan, --kappa, --memory, --time-budget, --steps,
  --seed, --no-bridge, --json]
view: [--map, --namespace, --steer, --host, --port, --server-name, --json]
demo: [--site, --robots, -o, --output, --gazebo, --map, --json]
