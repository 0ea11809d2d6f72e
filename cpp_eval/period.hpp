// Divides out a factor that all round trips share. With the same time both ways, they are even on
// every site without odd loops, so half of a table's cells only repeat their neighbours.
#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "chain.hpp"

namespace patrol {

// Each waypoint has a phase: the tick, modulo the period, at which all arrivals there fall. A move
// then takes a whole number of periods plus the difference of its ends' phases.
class Period {
 public:
  // The longest period that leaves each move at least one, and all views of a target one phase.
  Period(const Chain& chain, const std::vector<Target>& targets)
      : phases_(chain.states_at.size(), kUnknown) {
    const auto is_placed = [&](std::size_t state) { return state < chain.places.size(); };
    if (!std::all_of(chain.destinations.begin(), chain.destinations.end(), is_placed)) return;
    int shared = place_in_time(chain);
    for (const Target& target : targets) {
      const long long first = time_of(chain, target);
      chain.for_each_lookout(target, [&](int state, double) {
        shared =
            static_cast<int>(std::gcd<long long>(shared, phases_[chain.places[state]] - first));
      });
    }
    for (length_ = std::max(1, shared); length_ > 1; --length_) {
      if (shared % length_ == 0 && leaves_each_move_a_period(chain)) break;
    }
  }

  // The same moves in the same order, timed in periods, for a table of so many states.
  Chain folded(const Chain& chain, int table_states) const {
    std::vector<int> origins, ticks;
    chain.for_each_move([&](int origin, int move) {
      origins.push_back(origin);
      ticks.push_back(periods(chain, origin, move));
    });
    const int horizon = (chain.horizon + length_ - 1) / length_;
    return {table_states, horizon, chain.places, origins, chain.destinations, ticks};
  }

  // Its deadline holds for attacks that begin in the last phase.
  Target folded(const Chain& chain, Target target) const {
    const int ticks =
        target.attack_ticks - static_cast<int>(time_of(chain, target) % length_) + length_ - 1;
    target.attack_ticks = ticks / length_;
    target.spare_ticks = ticks % length_;
    return target;
  }

  // The ticks by which an attack that begins at this waypoint ends earlier than that.
  int earliness(int waypoint) const { return length_ - 1 - phase(waypoint); }

  int length() const { return length_; }  // ticks

 private:
  static constexpr long long kUnknown = -1;

  int phase(std::size_t waypoint) const {
    return waypoint < phases_.size() ? std::max(0LL, phases_[waypoint]) % length_ : 0;
  }

  // Of some way to a view of the target.
  long long time_of(const Chain& chain, const Target& target) const {
    long long time = 0;
    chain.for_each_lookout(
        target, [&](int state, double) { time = std::max(0LL, phases_[chain.places[state]]); });
    return time;
  }

  int periods(const Chain& chain, int origin, int move) const {
    const int shift = phase(chain.places[origin]) - phase(chain.places[chain.destinations[move]]);
    return (chain.ticks(move) + shift) / length_;
  }

  // Gives each waypoint the time of some way to it. Returns the factor that all errors share.
  int place_in_time(const Chain& chain) {
    long long shared = 0;
    for (const int root : chain.places) {
      if (phases_[root] != kUnknown) continue;
      phases_[root] = 0;
      for (std::vector<int> waiting{root}; !waiting.empty();) {
        const int waypoint = waiting.back();
        waiting.pop_back();
        for (const int state : chain.states_at[waypoint]) {
          for (int move = chain.row_starts[state]; move < chain.row_starts[state + 1]; ++move) {
            const int to = chain.places[chain.destinations[move]];
            const long long arrival = phases_[waypoint] + chain.ticks(move);
            if (phases_[to] == kUnknown) {
              phases_[to] = arrival;
              waiting.push_back(to);
            }
            shared = std::gcd(shared, arrival - phases_[to]);
          }
        }
      }
    }
    return shared <= chain.horizon ? static_cast<int>(shared) : 1;
  }

  bool leaves_each_move_a_period(const Chain& chain) const {
    bool holds = true;
    chain.for_each_move([&](int origin, int move) { holds &= periods(chain, origin, move) > 0; });
    return holds;
  }

  std::vector<long long> phases_;  // by waypoint, before the remainder is taken
  int length_ = 1;
};

}  // namespace patrol
