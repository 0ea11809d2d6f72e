// The order and the memory layout of a sweep that keeps only each state's last few ticks.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

namespace patrol {

// A state's line holds as many ticks as the longest move that reads it. The lines lie end to end,
// and all slide down by one cell a tick, so a move always reads the same distance ahead and a new
// value overwrites the neighbour's oldest.
struct DelayLines {
  // Neighbouring states with the same number of moves, for a loop whose branches never vary.
  struct Run {
    int states;
    int moves;
  };

  DelayLines() = default;

  // Each move adds to the state in `written`, from the line of the state in `read`. `lengths` are
  // the fewest ticks to keep, by state, and a pass over the states fills `stride` ticks.
  DelayLines(const std::vector<int>& written, const std::vector<int>& read,
             const std::vector<int>& ticks, std::vector<int> lengths, int stride)
      : ranks(lengths.size()), heads(lengths.size() + 1), moves(ticks.size()), cells(ticks.size()) {
    std::vector<int> counts(lengths.size());
    for (std::size_t move = 0; move < ticks.size(); ++move) {
      ++counts[written[move]];
      lengths[read[move]] = std::max(lengths[read[move]], ticks[move]);
    }
    sort_states(counts);
    std::vector<int>& next_moves = counts;
    for (int rank = 0, first = 0; rank < static_cast<int>(states.size()); ++rank) {
      const int state = states[rank];
      ranks[state] = rank;
      first += std::exchange(next_moves[state], first);
      heads[rank + 1] = heads[rank] + lengths[state] + stride;
    }
    for (std::size_t move = 0; move < ticks.size(); ++move) {
      const int slot = next_moves[written[move]]++;
      moves[slot] = static_cast<int>(move);
      cells[slot] = head(read[move]) + ticks[move];
    }
  }

  int head(int state) const { return heads[ranks[state]]; }
  int size() const { return heads.back(); }  // cells

  std::vector<Run> runs;
  std::vector<int> states;  // by rank, which is the order of the sweep
  std::vector<int> ranks;   // by state
  std::vector<int> heads;   // by rank, the cell of the newest tick
  std::vector<int> moves;   // in the order of the sweep
  std::vector<int> cells;   // that those moves read

 private:
  void sort_states(const std::vector<int>& counts) {
    std::vector<int> firsts(*std::max_element(counts.begin(), counts.end()) + 1);
    for (const int count : counts) ++firsts[count];
    for (int count = 0, first = 0; count < static_cast<int>(firsts.size()); ++count) {
      if (firsts[count]) runs.push_back({firsts[count], count});
      first += std::exchange(firsts[count], first);
    }
    states.resize(counts.size());
    for (std::size_t state = 0; state < counts.size(); ++state) {
      states[firsts[counts[state]]++] = static_cast<int>(state);
    }
  }
};

}  // namespace patrol
