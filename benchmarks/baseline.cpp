// The evaluation of Brázdil et al. (UAI 2022), Algorithm 2: a heap search back from each target.
#include <algorithm>
#include <functional>
#include <queue>
#include <vector>

namespace {

struct Item {
  int ticks;  // from the arrival in `state` until the detection
  int state;
  float chance;
  bool operator>(const Item& other) const { return ticks > other.ticks; }
};

struct Entry {
  int move;
  int origin;
  int ticks;
  float chance;
};

}  // namespace

// Fills misses[target][move]. Paths of equal length are merged before they are extended.
extern "C" void heap_search(int states, const int* waypoints, int moves, const int* origins,
                            const int* destinations, const int* ticks, const float* chances,
                            int targets, const int* target_waypoints, const int* attack_ticks,
                            const float* detections, float* misses) {
  std::vector<std::vector<Entry>> entries(states);
  for (int move = 0; move < moves; ++move) {
    entries[destinations[move]].push_back({move, origins[move], ticks[move], chances[move]});
  }
  std::priority_queue<Item, std::vector<Item>, std::greater<Item>> heap;
  std::vector<float> merged(states);
  std::vector<int> touched;
  for (int target = 0; target < targets; ++target, misses += moves) {
    std::fill_n(misses, moves, 1.0f);
    const int place = target_waypoints[target];
    for (int state = 0; state < states; ++state) {
      if (waypoints[state] == place) heap.push({0, state, detections[target]});
    }
    while (!heap.empty()) {
      const int now = heap.top().ticks;
      for (; !heap.empty() && heap.top().ticks == now; heap.pop()) {
        if (merged[heap.top().state] == 0) touched.push_back(heap.top().state);
        merged[heap.top().state] += heap.top().chance;
      }
      for (const int state : touched) {
        for (const Entry& entry : entries[state]) {
          if (now + entry.ticks > attack_ticks[target]) continue;
          misses[entry.move] -= merged[state];
          const float unseen = waypoints[entry.origin] == place ? 1 - detections[target] : 1;
          const float chance = unseen * entry.chance * merged[state];
          if (chance > 0) heap.push({now + entry.ticks, entry.origin, chance});
        }
        merged[state] = 0;
      }
      touched.clear();
    }
  }
}
