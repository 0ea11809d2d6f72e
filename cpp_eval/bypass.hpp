// A chain without the waypoints that one block of targets can go straight through.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "kernels.hpp"

namespace patrol {

// A visit to a room that sees none of the block's targets only takes time. So the move in and the
// move out become one, whose chance is their product, summed over the room's states. Rooms that are
// as far from the same hall even share these moves.
class Bypass {
 public:
  // The chances of one trial, or the gradient by them.
  struct Values {
    std::vector<float> moves;
    std::vector<float> onward;  // by cell of the openings
  };

  // Null if no waypoint is worth leaving out.
  static std::unique_ptr<Bypass> of(const Chain& whole, const Openings& openings,
                                    const std::vector<int>& candidates, TargetBlock block) {
    std::vector<char> is_left_out(whole.states), must_stay(whole.states_at.size());
    for (int lane = 0; lane < block.count; ++lane) {
      whole.for_each_lookout(block.targets[lane],
                             [&](int state, double) { must_stay[whole.places[state]] = 1; });
    }
    for (const int waypoint : candidates) {
      if (must_stay[waypoint]) continue;
      for (const int state : whole.states_at[waypoint]) is_left_out[state] = true;
    }
    if (!std::count(is_left_out.begin(), is_left_out.end(), true)) return nullptr;
    return std::unique_ptr<Bypass>(new Bypass(whole, openings, is_left_out));
  }

  // Waypoints whose joined moves cost less than they do, of which no two are neighbours.
  static std::vector<int> candidates(const Chain& chain) {
    const std::size_t count = chain.states_at.size();
    std::vector<std::vector<int>> ways_in(count), ways_out(count), neighbours(count);
    for (const int state : chain.destinations) {
      if (state >= static_cast<int>(chain.places.size())) return {};
    }
    chain.for_each_move([&](int origin, int move) {
      const int from = chain.places[origin], to = chain.places[chain.destinations[move]];
      ways_in[to].push_back(chain.cell(origin, chain.ticks(move)));
      ways_out[from].push_back(chain.offsets[move]);
      neighbours[from].push_back(to);
      neighbours[to].push_back(from);
    });
    std::vector<std::pair<long long, int>> by_joined_moves;
    for (std::size_t waypoint = 0; waypoint < count; ++waypoint) {
      const long long own =
          neighbours[waypoint].size() + kMovesPerState * chain.states_at[waypoint].size();
      const long long joined = distinct(ways_in[waypoint]) * distinct(ways_out[waypoint]);
      if (joined > 0 && joined < own) by_joined_moves.emplace_back(joined - own, waypoint);
    }
    std::sort(by_joined_moves.begin(), by_joined_moves.end());
    std::vector<char> is_chosen(count);
    std::vector<int> chosen;
    for (const auto& entry : by_joined_moves) {
      const int waypoint = entry.second;
      const auto is_in_the_way = [&](int other) { return other == waypoint || is_chosen[other]; };
      const auto& around = neighbours[waypoint];
      if (std::any_of(around.begin(), around.end(), is_in_the_way)) continue;
      is_chosen[waypoint] = true;
      chosen.push_back(waypoint);
    }
    return chosen;
  }

  Trial trial(const Values& chances) const {
    return {&*chain_, &openings_, chances.moves.data(), chances.onward.data()};
  }

  Values zeros() const {
    return {std::vector<float>(chain_->moves()), std::vector<float>(onward_moves_.size())};
  }

  Values chances(const float* whole) const {
    Values found = zeros();
    for (const Single& single : singles_) found.moves[single.joined] += whole[single.move];
    for (const Pairs& pairs : pairs_) {
      if (whole[pairs.move] == 0) continue;
      add_scaled(whole + pairs.first_out, whole[pairs.move], pairs.count,
                 &found.moves[pairs.first_joined]);
    }
    for (std::size_t cell = 0; cell < onward_moves_.size(); ++cell) {
      found.onward[cell] = onward_moves_[cell] < 0 ? 1 : whole[onward_moves_[cell]];
    }
    return found;
  }

  // The gradient by the whole chain's moves, for those that have a chance. It must start at zero.
  void pull_back(const float* whole, const Values& gradient, float* by_move) const {
    for (const Single& single : singles_) by_move[single.move] = gradient.moves[single.joined];
    for (const Pairs& pairs : pairs_) {
      if (whole[pairs.move] == 0) continue;
      const float* joined = &gradient.moves[pairs.first_joined];
      by_move[pairs.move] +=
          std::inner_product(joined, joined + pairs.count, whole + pairs.first_out, 0.0f);
      add_scaled(joined, whole[pairs.move], pairs.count, by_move + pairs.first_out);
    }
    for (std::size_t cell = 0; cell < onward_moves_.size(); ++cell) {
      if (onward_moves_[cell] >= 0) by_move[onward_moves_[cell]] += gradient.onward[cell];
    }
    for (int move = 0; move < whole_moves_; ++move) by_move[move] *= whole[move] > 0;
  }

  // Those of the whole chain's states that stay, by their new numbers.
  std::vector<int> kept(const std::vector<int>& states) const {
    std::vector<int> found;
    for (const int state : states) {
      if (numbers_[state] != kLeftOut) found.push_back(numbers_[state]);
    }
    return found;
  }

 private:
  static constexpr int kLeftOut = -1;
  static constexpr int kMovesPerState = 4;  // that cost as much as a state's cells

  // A move of the whole chain that stays as it is.
  struct Single {
    int move;
    int joined;
  };

  // A move into a state that is left out, and a run of that state's moves that join in a run.
  struct Pairs {
    int move;
    int first_out;
    int count;
    int first_joined;
  };

  Bypass(const Chain& whole, const Openings& openings, const std::vector<char>& is_left_out)
      : whole_moves_(whole.moves()), numbers_(whole.states, kLeftOut), openings_(whole, {}, {}) {
    std::vector<int> places;
    for (std::size_t state = 0; state < whole.places.size(); ++state) {
      if (is_left_out[state]) continue;
      numbers_[state] = static_cast<int>(places.size());
      places.push_back(whole.places[state]);
    }
    join_moves(whole, places);
    join_openings(whole, openings);
  }

  static long long distinct(std::vector<int>& values) {
    std::sort(values.begin(), values.end());
    return std::unique(values.begin(), values.end()) - values.begin();
  }

  void join_moves(const Chain& whole, const std::vector<int>& places) {
    std::vector<int> origins, destinations, ticks;
    // The moves so far into each state form a list, newest first.
    std::vector<int> newest(places.size(), -1), earlier;
    const auto joined = [&](int origin, int move, int ticks_before) {
      const int to = numbers_[whole.destinations[move]];
      const int time = std::min(ticks_before + whole.ticks(move), whole.horizon + 1);
      for (int known = newest[to]; known >= 0 && origins[known] == origin; known = earlier[known]) {
        if (ticks[known] == time) return known;
      }
      earlier.push_back(std::exchange(newest[to], static_cast<int>(origins.size())));
      origins.push_back(origin);
      destinations.push_back(to);
      ticks.push_back(time);
      return newest[to];
    };
    whole.for_each_move([&](int state, int move) {
      const int origin = numbers_[state], to = whole.destinations[move];
      if (origin == kLeftOut) return;
      if (numbers_[to] != kLeftOut) return singles_.push_back({move, joined(origin, move, 0)});
      const int first = whole.row_starts[to], end = whole.row_starts[to + 1];
      for (int out = first; out < end; ++out) {
        const int both = joined(origin, out, whole.ticks(move));
        if (out == first || both != pairs_.back().first_joined + pairs_.back().count) {
          pairs_.push_back({move, out, 0, both});
        }
        ++pairs_.back().count;
      }
    });
    chain_.emplace(padded(static_cast<int>(places.size())), whole.horizon, places, origins,
                   std::move(destinations), ticks);
  }

  // An opening into a state that is left out goes on along each of its moves.
  void join_openings(const Chain& whole, const Openings& openings) {
    for (int opening = 0; opening < openings.size(); ++opening) {
      const int state = openings.cells[opening] % whole.states;
      const int ticks = openings.cells[opening] / whole.states;
      const auto add = [&](int to, int time, int move) {
        openings_.cells.push_back(chain_->cell(numbers_[to], time));
        openings_.reach = std::max(openings_.reach, openings_.cells.back() / chain_->states + 1);
        onward_moves_.push_back(move);
      };
      openings_.firsts.push_back(static_cast<int>(openings_.cells.size()));
      if (numbers_[state] != kLeftOut) {
        add(state, ticks, -1);
        continue;
      }
      for (int move = whole.row_starts[state]; move < whole.row_starts[state + 1]; ++move) {
        add(whole.destinations[move], ticks + whole.ticks(move), move);
      }
    }
    openings_.firsts.push_back(static_cast<int>(openings_.cells.size()));
    openings_.earliness = openings.earliness;
  }

  int whole_moves_;
  std::vector<int> numbers_;  // by state of the whole chain
  std::optional<Chain> chain_;
  Openings openings_;
  std::vector<Single> singles_;
  std::vector<Pairs> pairs_;
  std::vector<int> onward_moves_;  // by cell of the openings; -1 where it needs none
};

}  // namespace patrol
