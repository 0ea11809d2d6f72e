// The part of a sparse chain that one block of targets needs swept, laid out in delay lines.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "chain.hpp"
#include "delay_lines.hpp"

namespace patrol {

constexpr int kFewestTicksToPrune = 32;  // a shorter sweep is quicker than choosing its moves

// Whether delay lines beat a table if so many of the chain's moves are made. They share no loads
// among states, so with many moves they pay only where the table would be far past the cache.
inline bool is_sparse(const Chain& chain, long long moves) {
  constexpr long long kCellsPerMove = 5000;
  const long long states = chain.states;
  const long long most_per_state = std::clamp(states * chain.horizon / kCellsPerMove, 3LL, 24LL);
  return chain.horizon >= kFewestTicksToPrune && moves < most_per_state * states;
}

// A settled strategy makes few of its moves, and many of its states leave no choice. Away from the
// block's targets such a state only passes time, so the moves into it can go straight on.
template <class Real>
class SparsePart {
 public:
  static constexpr int kLongestStride = 4;  // ticks

  // An arrival in a state that sees the target of a lane.
  struct Visit {
    int state;
    int lane;
    Real detection;
  };

  // No move with a chance may lead out of `reached`. Openings into other states mean nothing.
  SparsePart(const Chain& whole, const Real* whole_chances, const Openings& whole_openings,
             const std::vector<int>& reached, TargetBlock block, bool skips_passages)
      : openings(whole_openings), whole_(whole), whole_chances_(whole_chances) {
    ends_.assign(whole.states, {kUnreached, 0});
    for (const int state : reached) ends_[state] = {state, 0};
    if (skips_passages) skip_passages(reached, block);
    const int states = list_moves(reached);
    for (int lane = 0; lane < block.count; ++lane) {
      whole.for_each_lookout(block.targets[lane], [&](int state, Real detection) {
        if (ends_[state].state == state) visits.push_back({numbers_[state], lane, detection});
      });
    }
    for (const int ticks : ticks_) {
      while (stride > ticks) stride /= 2;
    }
    std::vector<int> lengths(states);
    for (const int cell : openings.cells) {
      const End end = end_of(cell);
      lengths[end.state] = std::max(lengths[end.state], end.ticks);
    }
    forward = DelayLines(origins_, destinations_, ticks_, std::move(lengths), stride);
    for (int& cell : openings.cells) {
      const End end = end_of(cell);
      cell = forward.head(end.state) + end.ticks - 1;
    }
  }

  // For the adjoints, which flow along the moves as time runs the other way.
  DelayLines backward() const {
    return {destinations_, origins_, ticks_, std::vector<int>(forward.states.size()), stride};
  }

  std::vector<Real> chances(const DelayLines& lines) const {
    std::vector<Real> found(lines.moves.size());
    for (std::size_t slot = 0; slot < found.size(); ++slot) {
      found[slot] = whole_chances_[sources[lines.moves[slot]]];
    }
    return found;
  }

  int stride = kLongestStride;  // ticks that one pass fills; no move is shorter
  DelayLines forward;
  Openings openings;  // as cells of those lines, once they have come down to the first tick
  std::vector<Visit> visits;
  std::vector<int> sources;  // by move, its number in the whole chain

 private:
  static constexpr int kUnreached = -1;

  // The first state that stays in the sweep, from some state on.
  struct End {
    int state;
    int ticks;
  };

  // In this part's numbers, for a cell of the whole chain's table.
  End end_of(int cell) const {
    const End end = ends_[cell % whole_.states];
    if (end.state == kUnreached) return {0, 1};
    return {numbers_[end.state], capped(cell / whole_.states + end.ticks)};
  }

  int capped(int ticks) const { return std::min(ticks, whole_.horizon + 1); }

  void skip_passages(const std::vector<int>& reached, TargetBlock block) {
    std::vector<int> only_moves(whole_.states, -1);
    for (const int state : reached) only_moves[state] = only_move(state);
    for (int lane = 0; lane < block.count; ++lane) {
      whole_.for_each_lookout(block.targets[lane],
                              [&](int state, Real) { only_moves[state] = -1; });
    }
    std::vector<int> passed, passage;  // its states and its moves
    for (const int first : reached) {
      int state = first;
      for (; only_moves[state] >= 0; state = whole_.destinations[passage.back()]) {
        passed.push_back(state);
        passage.push_back(std::exchange(only_moves[state], -1));
      }
      for (; !passed.empty(); passed.pop_back(), passage.pop_back()) {
        if (passed.back() == state) continue;  // a loop without a choice keeps one state
        const End onward = ends_[whole_.destinations[passage.back()]];
        ends_[passed.back()] = {onward.state, capped(whole_.ticks(passage.back()) + onward.ticks)};
      }
    }
  }

  int only_move(int state) const {
    const Real* first = whole_chances_ + whole_.row_starts[state];
    const Real* end = whole_chances_ + whole_.row_starts[state + 1];
    const Real* certain = std::find(first, end, Real{1});
    const bool is_alone = certain != end && std::count(first, end, Real{0}) == end - first - 1;
    return is_alone ? static_cast<int>(certain - whole_chances_) : -1;
  }

  // Returns the number of states.
  int list_moves(const std::vector<int>& reached) {
    int states = 0;
    numbers_.resize(whole_.states);
    for (const int state : reached) {
      if (ends_[state].state == state) numbers_[state] = states++;
    }
    for (const int state : reached) {
      if (ends_[state].state != state) continue;
      for (int move = whole_.row_starts[state]; move < whole_.row_starts[state + 1]; ++move) {
        if (whole_chances_[move] == 0) continue;
        const End end = end_of(whole_.offsets[move]);
        origins_.push_back(numbers_[state]);
        destinations_.push_back(end.state);
        ticks_.push_back(end.ticks);
        sources.push_back(move);
      }
    }
    return states;
  }

  const Chain& whole_;
  const Real* whole_chances_;
  std::vector<End> ends_;     // by state of the whole chain
  std::vector<int> numbers_;  // the same; only for the states that stay
  std::vector<int> origins_, destinations_, ticks_;
};

}  // namespace patrol
