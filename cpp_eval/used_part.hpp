// The part of a chain that one trial needs swept, for one block of targets.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "kernels.hpp"

namespace patrol {

// A settled strategy makes few of its moves, and many of its states leave no choice. Away from the
// block's targets such a state only passes time, so the moves into it can go straight on.
class UsedPart {
 public:
  // `states` are those that can be reached. With `keeps_numbers` they all keep their columns.
  UsedPart(Trial whole, const std::vector<int>& states, TargetBlock block, bool keeps_numbers)
      : whole_(*whole.chain), whole_chances_(whole.chances), openings_(*whole.openings) {
    ends_.assign(whole_.states, {kUnreached, 0});
    for (const int state : states) ends_[state] = {state, 0};
    if (!keeps_numbers) skip_passages(states, block);
    build(keeps_numbers);
  }

  Trial trial() const { return {&*chain_, &openings_, chances_.data()}; }

  // Sends a gradient by this part's moves to the moves of the whole chain, in place.
  void scatter(float* gradient) const {
    const std::vector<float> own(gradient, gradient + sources_.size());
    std::fill_n(gradient, whole_.moves(), 0.0f);
    for (std::size_t move = 0; move < own.size(); ++move) gradient[sources_[move]] = own[move];
  }

 private:
  static constexpr int kUnreached = -1;

  // The first state that stays in the table, from some state on.
  struct End {
    int state;
    int ticks;
  };

  void skip_passages(const std::vector<int>& states, TargetBlock block) {
    std::vector<int> only_moves(whole_.states, -1);
    for (const int state : states) only_moves[state] = only_move(state);
    for (int lane = 0; lane < block.count; ++lane) {
      const std::size_t waypoint = block.targets[lane].waypoint;
      if (waypoint >= whole_.states_at.size()) continue;
      for (const int state : whole_.states_at[waypoint]) only_moves[state] = -1;
    }
    std::vector<int> passed, passage;  // its states and its moves
    for (const int first : states) {
      int state = first;
      for (; only_moves[state] >= 0; state = whole_.destinations[passage.back()]) {
        passed.push_back(state);
        passage.push_back(std::exchange(only_moves[state], -1));
      }
      for (; !passed.empty(); passed.pop_back(), passage.pop_back()) {
        if (passed.back() == state) continue;  // a loop without a choice keeps one state
        const End onward = ends_[whole_.destinations[passage.back()]];
        const int ticks = whole_.ticks(passage.back()) + onward.ticks;
        // Longer moves would spread a sweep's reads over more rows than the cache holds.
        if (ticks <= 2 * whole_.reach) ends_[passed.back()] = {onward.state, ticks};
      }
    }
  }

  int only_move(int state) const {
    const float* first = whole_chances_ + whole_.row_starts[state];
    const float* end = whole_chances_ + whole_.row_starts[state + 1];
    const float* certain = std::find(first, end, 1.0f);
    const bool is_alone = certain != end && std::count(first, end, 0.0f) == end - first - 1;
    return is_alone ? static_cast<int>(certain - whole_chances_) : -1;
  }

  void build(bool keeps_numbers) {
    std::vector<int> numbers(whole_.states), places, origins, destinations, ticks;
    for (int state = 0; state < whole_.states; ++state) {
      numbers[state] = static_cast<int>(places.size());
      if (!keeps_numbers && ends_[state].state != state) continue;
      const bool is_placed = state < static_cast<int>(whole_.places.size());
      places.push_back(is_placed ? whole_.places[state] : whole_.places_end());
    }
    whole_.for_each_move([&](int origin, int move) {
      if (whole_chances_[move] == 0 || ends_[origin].state != origin) return;
      const End end = ends_[whole_.destinations[move]];
      origins.push_back(numbers[origin]);
      destinations.push_back(numbers[end.state]);
      ticks.push_back(whole_.ticks(move) + end.ticks);
      sources_.push_back(move);
      chances_.push_back(whole_chances_[move]);
    });
    const int states = keeps_numbers ? whole_.states : padded(static_cast<int>(places.size()));
    chain_.emplace(states, whole_.horizon, places, origins, std::move(destinations), ticks);
    for (int& cell : openings_.cells) {
      const End end = ends_[cell % whole_.states];
      const int arrival = cell / whole_.states + end.ticks;
      cell = chain_->cell(end.state == kUnreached ? 0 : numbers[end.state], arrival);
      openings_.reach = std::max(openings_.reach, cell / states + 1);
    }
  }

  const Chain& whole_;
  const float* whole_chances_;
  std::vector<End> ends_;  // by state of the whole chain
  std::optional<Chain> chain_;
  Openings openings_;
  std::vector<float> chances_;
  std::vector<int> sources_;  // by move, its number in the whole chain
};

}  // namespace patrol
