// The worst steal across one switch, for an optimiser that moves the strategies on both sides.
#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "kernels.hpp"
#include "workers.hpp"

namespace patrol {

class SwitchObjective {
 public:
  // Both chains number their states alike. The openings are moves of the first.
  SwitchObjective(Chain first, Chain second, Openings starts, std::vector<Target> targets,
                  const Kernels& kernels, int threads)
      : before(std::move(first)),
        after(std::move(second)),
        openings(std::move(starts)),
        targets_(std::move(targets)),
        blocks_(blocks_of<float>(targets_, kernels)),
        workers_(threads) {}

  // At temperature 0, the peak alone. Otherwise the softened one, and arrays divided by the total.
  SwitchPeak soft_peak(const float* before_chances, const float* after_chances,
                       const float* opening_weights, const std::vector<int>& leads,
                       float temperature) {
    const SwitchTrial trial{&before,   before_chances,  &after, after_chances,
                            &openings, opening_weights, &leads, temperature};
    SwitchPeak whole;
    if (temperature > 0) {
      whole.before.resize(before.moves());
      whole.after.resize(after.moves());
      whole.opening_shares.resize(openings.size());
    }
    std::vector<SwitchPeak> parts(blocks_.size(), whole);
    workers_.run(static_cast<int>(blocks_.size()), [&](int block, Workspace& workspace) {
      blocks_[block].kernels.switch_peak(trial, blocks_[block].lanes, workspace, parts[block]);
    });
    for (const SwitchPeak& part : parts) whole.peak = std::max(whole.peak, part.peak);
    if (temperature > 0) soften(parts, temperature, whole);
    return whole;
  }

  const Chain before;
  const Chain after;
  const Openings openings;

 private:
  static void soften(const std::vector<SwitchPeak>& parts, float temperature, SwitchPeak& whole) {
    const auto scale = [&](const SwitchPeak& part) {
      return std::exp((part.peak - whole.peak) / temperature);
    };
    whole.total = std::numeric_limits<float>::min();
    for (const SwitchPeak& part : parts) whole.total += scale(part) * part.total;
    for (const SwitchPeak& part : parts) {
      const float factor = scale(part) / whole.total;
      for (auto array : {&SwitchPeak::before, &SwitchPeak::after, &SwitchPeak::opening_shares}) {
        for (std::size_t index = 0; index < (whole.*array).size(); ++index) {
          (whole.*array)[index] += factor * (part.*array)[index];
        }
      }
    }
    whole.peak += temperature * std::log(whole.total);
  }

  std::vector<Target> targets_;
  std::vector<Block> blocks_;
  Workers workers_;
};

}  // namespace patrol
