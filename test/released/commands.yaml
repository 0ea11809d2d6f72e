shapes:
  attack: &attack
    {target: text, steal: number, robot: text, move: {from: list, to: list}, lead_time: number}
  evaluation: &evaluation
    {protection: number, exposure: number, is_bound: flag, lost_targets: [text],
     lost_reasons: {"*": text}, targets: {"*": number}, worst_attack: *attack}
  switch: &switch
    {hole: number, peak_exposure: number, floor: number, avoidable_hole: number,
     old_exposure: number, new_exposure: number, is_bound: flag, kappa: number,
     expected_switch_time: number, stranded: [text], theorem_bound: number,
     theorem_switch_time: number, theorem_failure: text, worst_attack: *attack}
  import: &import
    {waypoints: number, edges: number, targets: number, format: text, attack_time: number,
     lap_time: number, notes: [text]}
  simulation: &simulation
    runs: number
    rows:
      - {patrol: text, predicted: number, is_bound: flag, measured: number, interval: [number],
         attack: *attack}
  estimate: &estimate
    {hole: number, peak_exposure: number, floor: number, old_exposure: number, new_exposure: number,
     is_upper_bound: flag, target: text, basis: any}
  change: &change
    {time: number, causes: list, site_revision: number, plan_id: number, is_bridge: flag,
     kappa: number, planning_delay: number, time_to_switch: number, forecast_peak_exposure: number,
     recomputed: *estimate, published: *estimate}
  counts: &counts
    {arrivals: number, updates: number, switches: number, hole_estimates: number,
     closed_edge_entries: number}
  replanned: &replanned {peak_exposure: number, protection: number, kappa: number}
  analysis: &analysis
    <<: *counts
    as_promised: flag
    verdict: text
    findings: [{kind: text, subject: text, message: text}]
    warnings: [text]
    weakest: *change
    site: text
    namespace: text
    start: number
    end: number
    changes: [*change]
    targets:
      "*": {visits: number, attack_time: number, longest_gap: number, longest_gap_end: number,
            long_gaps: number, gap_chance: number}
    edges:
      - {from: text, to: text, drives: number, late_drives: number, modelled_time: number,
         mean_time: number, slowest_time: number}
    robots:
      "*": {moves_checked: number, moves_unchecked: number, moves_off_plan: number,
            random_draws: number, p_value: number, predictable: flag, predictable_from: number}
    absences: [{robot: text, reason: text, start: number, end: number}]

# A demo takes too long to run here, so the demo's own test checks this shape.
demo:
  {<<: *counts, robots: [text], largest_hole: number, largest_hole_is_bound: flag, bag: text,
   report: text}

runs:
  import points.csv -o new.yaml: *import
  ? import points.csv --output new.yaml --name yard --encoding cp1252 --targets vault=90 bay
    --cost 40 --attack-time 60 --detection 0.9 --speed 1 --stop-time 1 --door-time 2
  : *import
  plan site.yaml -o new.json --time-budget 0.1: {<<: *evaluation, strategy: text}
  plan site.yaml --output new.json --memory 2 --steps 2 --seed 1 --threads 1 --robots a,b:
    {<<: *evaluation, strategy: text}
  evaluate site.yaml strategy.json: *evaluation
  ? adapt site.yaml strategy.json site.yaml -o new.json --memory 2 --steps 2 --time-budget 1
    --seed 1 --threads 1 --bridge bridge.json --kappa 0.5 --max-switch-time 500
  : <<: *evaluation
    peak_exposure: number
    hole: number
    floor: number
    stages: [{<<: *switch, strategy: text, is_bridge: flag}]
  hole site.yaml strategy.json site.yaml strategy.json: *switch
  hole site.yaml fleet.json site.yaml fleet.json --kappa 0.5: *switch
  ? simulate site.yaml strategy.json site.yaml strategy.json --bridge strategy.json --kappa 0.5
    --bridge-kappa 0.5 --runs 10 --seed 1
  : *simulation
  plot site.yaml strategy.json -o new.png: {output: text, protection: number, exposure: number}
  plot site.yaml strategy.json site.yaml strategy.json --output new.svg --kappa 0.5:
    {output: text, hole: number, peak_exposure: number, floor: number, exposure_by_start: list}
  world gallery.yaml --output world --map gallery/map.yaml --robots 2:
    {world: text, bridge: text, robots: [text], walls: number, obstructed_edges: list,
     warnings: [text],
     executor_parameters: {max_speed: number, max_acceleration: number, max_turn_rate: number,
                           max_turn_acceleration: number}}
  ? analyze bag --output new.html --namespace / --replan --kappa 0.5 --memory 1 --time-budget 1
    --steps 1 --seed 1 --no-bridge
  : <<: *analysis
    report: text
    replan: [{site_revision: number, cause: text, recorded: *replanned, replanned: *replanned}]

# The shortest forms, and flags that would need a long run or another project's files.
refused:
  - import absent.yaml -o new.yaml --level L1 --graph 0
  - import absent.csv -o new.yaml --map gallery/map.yaml --radius 0.2 --robot-radius 0.2
  - plan absent.yaml -o new.json
  - adapt absent.yaml strategy.json site.yaml --output new.json
  - simulate absent.yaml strategy.json
  - plot absent.yaml -o new.png --map gallery/map.yaml
  - world absent.yaml -o world
  - analyze absent -o new.html
  - demo --site absent.yaml
  - demo --site absent.yaml --robots 2 -o demo --output demo --json
