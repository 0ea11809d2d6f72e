# An invented gallery of six rooms, 15 m by 10 m; gallery/map.yaml has its walls.
# The times suit a robot that drives at 0.5 m/s and turns on the spot.
# Its camera sees the side door across the lobby, and half of the jewel room through its door.
version: 1
name: gallery
tick: 1
delays: [{factor: 1.25, chance: 0.1}]  # visitors are in the way
waypoints:
  - {name: lobby, x: 2.5, y: 2.5}
  - {name: sculptures, x: 7.5, y: 2.5, cost: 60, attack_time: 100}
  - {name: archive, x: 12.5, y: 2.5, cost: 80, attack_time: 120}
  - {name: shop, x: 2.5, y: 7.5, cost: 50, attack_time: 130}
  - {name: paintings, x: 7.5, y: 7.5, cost: 100, attack_time: 100}
  - {name: jewels, x: 12.5, y: 7.5, cost: 100, attack_time: 100, seen_from: {paintings: 0.5}}
  - {name: side_door, x: 1.0, y: 1.0, cost: 40, attack_time: 130, seen_from: {lobby: 0.9}}
edges:
  - {from: lobby, to: side_door, time: 10}
  - {from: lobby, to: sculptures, time: 16}
  - {from: lobby, to: shop, time: 16}
  - {from: sculptures, to: archive, time: 16}
  - {from: sculptures, to: paintings, time: 16}
  - {from: shop, to: paintings, time: 16}
  - {from: paintings, to: jewels, time: 16}
  - {from: archive, to: jewels, time: 24, via: [[14.0, 4.0], [14.0, 6.0]]}
