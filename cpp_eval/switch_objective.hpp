// The worst steal across and after one switch, for an optimiser that may move both strategies.
#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "kernels.hpp"
#include "workers.hpp"

namespace patrol {

class SwitchObjective {
 public:
  // Both chains number their states alike.
  SwitchObjective(Chain first, Openings first_starts, Chain second, Openings second_starts,
                  std::vector<Target> targets, bool is_first_fixed, const Kernels& kernels,
                  int threads)
      : before(std::move(first)),
        after(std::move(second)),
        before_openings(std::move(first_starts)),
        after_openings(std::move(second_starts)),
        is_first_fixed_(is_first_fixed),
        targets_(std::move(targets)),
        blocks_(blocks_of<float>(targets_, kernels)),
        workers_(threads) {}

  // At temperature 0, the peak alone. Otherwise the softened one, and arrays divided by the total.
  SwitchPeak soft_peak(const float* before_chances, const float* before_weights,
                       const float* after_chances, const float* after_weights,
                       const std::vector<int>& leads, float temperature) {
    const Made early(before, before_chances), late(after, after_chances);
    const SwitchTrial trial{{&early.chain, early.chances.data(), &before_openings, before_weights},
                            {&late.chain, late.chances.data(), &after_openings, after_weights},
                            &leads,
                            temperature};
    SwitchPeak whole;
    if (temperature > 0) {
      whole.before.resize(is_first_fixed_ ? 0 : early.chain.moves());
      whole.after.resize(late.chain.moves());
      whole.before_shares.resize(before_openings.size());
      whole.after_shares.resize(after_openings.size());
    }
    std::vector<SwitchPeak> parts(blocks_.size(), whole);
    workers_.run(static_cast<int>(blocks_.size()), [&](int block, Workspace& workspace) {
      blocks_[block].kernels.switch_peak(trial, blocks_[block].lanes, workspace, parts[block]);
    });
    for (const SwitchPeak& part : parts) whole.peak = std::max(whole.peak, part.peak);
    if (temperature > 0) {
      soften(parts, temperature, whole);
      if (!is_first_fixed_) whole.before = early.scattered(whole.before, before.moves());
      whole.after = late.scattered(whole.after, after.moves());
    }
    return whole;
  }

  const Chain before;
  const Chain after;
  const Openings before_openings;
  const Openings after_openings;

 private:
  // The moves that have a chance. The others are not swept, and get no gradient.
  struct Made {
    Made(const Chain& whole, const float* all) : chain(without_unused(whole, all)) {}

    std::vector<float> scattered(const std::vector<float>& by_move, int count) const {
      std::vector<float> all(count);
      for (std::size_t move = 0; move < sources.size(); ++move) all[sources[move]] = by_move[move];
      return all;
    }

    Chain without_unused(const Chain& whole, const float* all) {
      std::vector<int> origins, ends, ticks;
      whole.for_each_move([&](int origin, int move) {
        if (all[move] == 0) return;
        sources.push_back(move);
        chances.push_back(all[move]);
        origins.push_back(origin);
        ends.push_back(whole.destinations[move]);
        ticks.push_back(whole.ticks(move));
      });
      return {whole.states, whole.horizon, whole.places, origins, ends, ticks};
    }

    std::vector<int> sources;
    std::vector<float> chances;
    Chain chain;  // last, as building it fills the others
  };

  static void soften(const std::vector<SwitchPeak>& parts, float temperature, SwitchPeak& whole) {
    const auto scale = [&](const SwitchPeak& part) {
      return std::exp((part.peak - whole.peak) / temperature);
    };
    whole.total = std::numeric_limits<float>::min();
    for (const SwitchPeak& part : parts) whole.total += scale(part) * part.total;
    for (const SwitchPeak& part : parts) {
      const float factor = scale(part) / whole.total;
      for (auto array : {&SwitchPeak::before, &SwitchPeak::after, &SwitchPeak::before_shares,
                         &SwitchPeak::after_shares}) {
        for (std::size_t index = 0; index < (whole.*array).size(); ++index) {
          (whole.*array)[index] += factor * (part.*array)[index];
        }
      }
    }
    whole.peak += temperature * std::log(whole.total);
  }

  bool is_first_fixed_;
  std::vector<Target> targets_;
  std::vector<Block> blocks_;
  Workers workers_;
};

}  // namespace patrol
