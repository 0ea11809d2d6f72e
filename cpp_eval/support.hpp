// Which moves an attacker can wait for, once unlikely moves are cut.
#pragma once

#include <algorithm>
#include <vector>

#include "chain.hpp"

namespace patrol {

class Support {
 public:
  // A move is kept when its chance reaches the threshold or is the highest of its row.
  Support(const Chain& chain, const float* chances, float threshold)
      : chain_(chain), starts_(chain.states + 1), likeliest_(chain.states) {
    kept_.reserve(chain.moves());
    for (int state = 0; state < chain.states; ++state) {
      const int first = chain.row_starts[state];
      const int end = chain.row_starts[state + 1];
      const int best = static_cast<int>(std::max_element(chances + first, chances + end) - chances);
      for (int move = first; move < end; ++move) {
        if (chances[move] >= threshold || move == best) kept_.push_back(move);
      }
      starts_[state + 1] = static_cast<int>(kept_.size());
      likeliest_[state] = first < end ? chain.destinations[best] : state;
    }
  }

  std::vector<int> reachable(const std::vector<int>& from) const {
    std::vector<char> seen(chain_.states);
    std::vector<int> found;
    const auto visit = [&](int state) {
      if (!seen[state]) found.push_back(state);
      seen[state] = true;
    };
    for (const int state : from) visit(state);
    for (std::size_t next = 0; next < found.size(); ++next) {
      for_each_move(found[next], [&](int move) { visit(chain_.destinations[move]); });
    }
    return found;
  }

  // The first component that Tarjan's search completes is closed. It starts from a likely state.
  std::vector<int> closed_class() const {
    int root = 0;
    for (int step = 0; step < chain_.states; ++step) root = likeliest_[root];
    std::vector<int> order{root}, path{root};
    std::vector<int> number(chain_.states, -1), lowest(chain_.states), next(starts_);
    number[root] = 0;
    while (true) {
      const int state = path.back();
      if (next[state] < starts_[state + 1]) {
        const int to = chain_.destinations[kept_[next[state]++]];
        if (number[to] < 0) {
          number[to] = lowest[to] = static_cast<int>(order.size());
          order.push_back(to);
          path.push_back(to);
        }
        lowest[state] = std::min(lowest[state], number[to]);
      } else if (lowest[state] == number[state]) {
        return {order.begin() + number[state], order.end()};
      } else {
        path.pop_back();
        lowest[path.back()] = std::min(lowest[path.back()], lowest[state]);
      }
    }
  }

  template <class Visit>
  void for_each_move(int state, const Visit& visit) const {
    for (int index = starts_[state]; index < starts_[state + 1]; ++index) visit(kept_[index]);
  }

 private:
  const Chain& chain_;
  std::vector<int> kept_;
  std::vector<int> starts_;  // of each state's kept moves
  std::vector<int> likeliest_;
};

}  // namespace patrol
