// A trial without the moves that it cannot make, in a table of the same shape.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "kernels.hpp"

namespace patrol {

class UsedMoves {
 public:
  UsedMoves(Trial whole, const std::vector<int>& reached) : whole_(whole) {
    const Chain& all = *whole.chain;
    std::vector<char> is_reached(all.states);
    for (const int state : reached) is_reached[state] = true;
    std::vector<int> origins, destinations, ticks;
    all.for_each_move([&](int origin, int move) {
      if (whole.chances[move] == 0 || !is_reached[origin]) return;
      origins.push_back(origin);
      destinations.push_back(all.destinations[move]);
      ticks.push_back(all.ticks(move));
      sources_.push_back(move);
      chances_.push_back(whole.chances[move]);
    });
    chain_.emplace(all.states, all.horizon, all.places, origins, std::move(destinations), ticks);
  }

  Trial trial() const { return {&*chain_, whole_.openings, chances_.data(), whole_.onward}; }

  // Sends a gradient by these moves to the moves of the whole chain, in place.
  void scatter(float* gradient) const {
    const std::vector<float> own(gradient, gradient + sources_.size());
    std::fill_n(gradient, own.size(), 0.0f);
    for (std::size_t move = 0; move < own.size(); ++move) gradient[sources_[move]] = own[move];
  }

 private:
  Trial whole_;
  std::optional<Chain> chain_;
  std::vector<float> chances_;
  std::vector<int> sources_;  // by move, its number in the whole chain
};

}  // namespace patrol
