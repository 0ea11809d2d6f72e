// The moves of a strategy, laid out for sweeping.
#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <stdexcept>
#include <vector>

namespace patrol {

constexpr int kMaxTileRows = 8;

inline void require(bool condition, const char* complaint) {
  if (!condition) throw std::invalid_argument(complaint);
}

// Consecutive states at one waypoint that share their destinations, and so every load.
struct Tile {
  int first_state;
  int rows;
  int columns;
  int first_move;  // row i has the moves from first_move + i * columns
  int waypoint;
};

// A table has a row per tick since the attack began and a column per state. A move leads from a
// cell to the cell `offsets[move]` further on.
struct Chain {
  // `waypoints` places the first states. The table may have more, which the chain leaves alone.
  Chain(int table_states, int longest_attack, const std::vector<int>& waypoints,
        const std::vector<int>& origins, std::vector<int> ends, const std::vector<int>& ticks)
      : states(table_states), horizon(longest_attack), destinations(std::move(ends)) {
    require(states > 0 && horizon >= 0, "a chain needs states and a horizon");
    require(waypoints.size() <= static_cast<std::size_t>(states), "more waypoints than states");
    require(origins.size() == destinations.size() && origins.size() == ticks.size(),
            "origins, destinations and ticks differ in length");
    require(std::is_sorted(origins.begin(), origins.end()), "moves must be sorted by origin");
    row_starts.assign(states + 1, 0);
    for (std::size_t move = 0; move < origins.size(); ++move) {
      require(origins[move] >= 0 && origins[move] < static_cast<int>(waypoints.size()),
              "a move leaves an unknown state");
      ++row_starts[origins[move] + 1];
      offsets.push_back(cell(destinations[move], ticks[move]));
      reach = std::max(reach, offsets.back() / states);
    }
    for (int state = 0; state < states; ++state) row_starts[state + 1] += row_starts[state];
    for (std::size_t state = 0; state < waypoints.size(); ++state) {
      add_row(static_cast<int>(state), waypoints[state]);
    }
  }

  // Every arrival after the horizon is too late alike, which keeps tables short.
  int cell(int state, int ticks) const {
    require(state >= 0 && state < states, "a move enters an unknown state");
    require(ticks >= 1, "a move takes at least one tick");
    const long long index = static_cast<long long>(std::min(ticks, horizon + 1)) * states + state;
    require(index <= std::numeric_limits<int>::max(), "the table is too large");
    return static_cast<int>(index);
  }

  int moves() const { return static_cast<int>(offsets.size()); }

  int states;
  int horizon;    // ticks
  int reach = 1;  // ticks of the longest move
  int waypoint_count = 0;
  std::vector<int> destinations;
  std::vector<int> offsets;
  std::vector<int> row_starts;
  std::vector<Tile> tiles;

 private:
  void add_row(int state, int waypoint) {
    require(waypoint >= 0, "a state has no waypoint");
    waypoint_count = std::max(waypoint_count, waypoint + 1);
    const int first = row_starts[state];
    const int columns = row_starts[state + 1] - first;
    if (!tiles.empty()) {
      Tile& last = tiles.back();
      const auto row = offsets.begin() + first;
      if (last.rows < kMaxTileRows && last.waypoint == waypoint && last.columns == columns &&
          std::equal(row, row + columns, offsets.begin() + last.first_move)) {
        ++last.rows;
        return;
      }
    }
    tiles.push_back({state, 1, columns, first, waypoint});
  }
};

struct Target {
  int waypoint;
  int attack_ticks;
  double detection;
  double cost;
};

// The targets that share one sweep, one to a SIMD lane.
struct TargetBlock {
  const Target* targets;
  int count;
};

// The first arrivals of the attacks to look at. Moves that end alike share one.
struct Openings {
  Openings(const Chain& chain, const std::vector<int>& states, const std::vector<int>& ticks) {
    require(states.size() == ticks.size(), "states and ticks differ in length");
    for (std::size_t index = 0; index < states.size(); ++index) {
      cells.push_back(chain.cell(states[index], ticks[index]));
      reach = std::max(reach, cells.back() / chain.states);
    }
  }

  int size() const { return static_cast<int>(cells.size()); }

  std::vector<int> cells;
  int reach = 1;  // ticks
};

}  // namespace patrol
