version: 1
name: gallery
frame: map
tick: 0.2
speed: 0.5
delays:
  - {extra: 5, chance: 0.01}
waypoints:
  - {name: room1, x: 2.45, y: 3.05, source_id: room1}
  - {name: room2, x: 2.45, y: 6.95, source_id: room2}
  - {name: room3, x: 6.05, y: 2.45, source_id: room3}
  - {name: room4, x: 7.45, y: 3.05, source_id: room4}
  - {name: room5, x: 7.45, y: 7.35, source_id: room5}
  - {name: room6, x: 8.95, y: 2.45, source_id: room6}
  - {name: room7, x: 11.05, y: 7.45, source_id: room7}
  - {name: room8, x: 12.95, y: 2.85, source_id: room8}
  - {name: room9, x: 13.15, y: 6.85, source_id: room9}
  - {name: dock1, x: 0.6, y: 0.61, charger: true}
targets:
  - {name: jewels, x: 14.49, y: 9.5, cost: 100, attack_time: 100, seen_from: {room9: 1}}
  - {name: paintings, x: 7.5, y: 9.69, cost: 100, attack_time: 100, seen_from: {room5: 1}}
  - {name: archive, x: 12, y: 0.9, cost: 80, attack_time: 100, seen_from: {room8: 1}}
  - {name: sculptures, x: 6.3, y: 1.01, cost: 60, attack_time: 100, seen_from: {room3: 1, room4: 1}}
  - {name: till, x: 0.6, y: 8.51, cost: 50, attack_time: 100, seen_from: {room2: 1}}
edges:
  - {from: room3, to: room1, time: 12.3}
  - {from: room3, to: room4, time: 8.047}
  - {from: room6, to: room4, time: 8.232}
  - {from: room6, to: room8, time: 13.04}
  - {from: room8, to: room9, time: 18.775, via: [[13.95, 4.95]]}
  - {from: room1, to: room2, time: 12.8}
  - {from: room4, to: room5, time: 13.6}
  - {from: room9, to: room7, time: 9.369}
  - {from: room2, to: room5, time: 20.084, via: [[5.65, 7.45]]}
  - {from: room5, to: room7, time: 12.203}
  - {from: room1, to: dock1, time: 11.125}
editor: {map: map.yaml, radius: 0.25, stop_time: 5, sensor_range: 3, sensor_fov: 360, sensor_detection: 1}
