// The moves of a strategy, laid out for sweeping.
#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <stdexcept>
#include <utility>
#include <vector>

namespace patrol {

constexpr int kMaxTileRows = 8;

inline void require(bool condition, const char* complaint) {
  if (!condition) throw std::invalid_argument(complaint);
}

// With an odd number of columns, the cells of one column fall into different sets of the cache.
inline int padded(int states) { return states | 1; }

struct View {
  int waypoint;
  double detection;
};

struct Target {
  std::vector<View> views;
  int attack_ticks;
  double cost;
  bool is_demand;       // a visit that must happen; its steal is 1 where it is just met
  int spare_ticks = 0;  // left over when the attack is counted in periods
};

// The targets that share one sweep, one to a SIMD lane.
struct TargetBlock {
  const Target* targets;
  int count;
};

// Consecutive states that share their destinations, and so every load.
struct Tile {
  int first_state;
  int rows;
  int columns;
  int first_move;  // row i has the moves from first_move + i * columns
};

// Neighbouring tiles of one shape. A sweep takes them in one loop, whose branches never vary.
struct TileRun {
  int first_tile;
  int end_tile;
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
    group_tiles();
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
  int ticks(int move) const { return offsets[move] / states; }

  // Calls `visit(state, detection)` for each state that sees the target.
  template <class Visit>
  __attribute__((always_inline)) void for_each_lookout(const Target& target,
                                                       const Visit& visit) const {
    for (const View view : target.views) {
      if (static_cast<std::size_t>(view.waypoint) >= states_at.size()) continue;
      for (const int state : states_at[view.waypoint]) visit(state, view.detection);
    }
  }

  // Calls `visit(origin, move)` in the order of the moves.
  template <class Visit>
  void for_each_move(const Visit& visit) const {
    for (int state = 0; state < states; ++state) {
      for (int move = row_starts[state]; move < row_starts[state + 1]; ++move) visit(state, move);
    }
  }

  int states;
  int horizon;                              // ticks
  int reach = 1;                            // ticks of the longest move
  std::vector<int> places;                  // each moving state's waypoint
  std::vector<std::vector<int>> states_at;  // by waypoint
  std::vector<int> destinations;
  std::vector<int> offsets;
  std::vector<int> row_starts;
  // By move, if the robot makes the best choice for each target: neighbours with the same number
  // are the outcomes of one choice.
  std::vector<int> choices;
  std::vector<Tile> tiles;  // by shape; the states of one tick do not depend on each other
  std::vector<TileRun> runs;

 private:
  void group_tiles() {
    const auto shape = [](const Tile& tile) { return std::pair(tile.rows, tile.columns); };
    std::stable_sort(tiles.begin(), tiles.end(),
                     [&](const Tile& one, const Tile& other) { return shape(one) < shape(other); });
    for (int tile = 0; tile < static_cast<int>(tiles.size()); ++tile) {
      if (tile == 0 || shape(tiles[tile]) != shape(tiles[tile - 1])) runs.push_back({tile, tile});
      ++runs.back().end_tile;
    }
  }

  void add_row(int state, int waypoint) {
    require(waypoint >= 0, "a state has no waypoint");
    states_at.resize(std::max<std::size_t>(states_at.size(), waypoint + 1));
    states_at[waypoint].push_back(state);
    places.push_back(waypoint);
    const int first = row_starts[state];
    const int columns = row_starts[state + 1] - first;
    if (!tiles.empty()) {
      Tile& last = tiles.back();
      const auto row = offsets.begin() + first;
      if (last.rows < kMaxTileRows && last.columns == columns &&
          std::equal(row, row + columns, offsets.begin() + last.first_move)) {
        ++last.rows;
        return;
      }
    }
    tiles.push_back({state, 1, columns, first});
  }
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

  int size() const { return static_cast<int>(firsts.empty() ? cells.size() : firsts.size() - 1); }

  std::vector<int> cells;
  // Empty if each opening has one cell. Otherwise where its cells begin, among which it draws.
  std::vector<int> firsts;
  // Empty, or by opening. For a target with fewer spare ticks, the arrival counts a row later.
  std::vector<int> earliness;
  int reach = 1;  // ticks
};

}  // namespace patrol
