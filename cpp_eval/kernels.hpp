// What each instruction set provides. Every kernel works on one block of targets.
#pragma once

#include <cmath>
#include <cstring>
#include <limits>
#include <numeric>
#include <string>
#include <type_traits>
#include <vector>

#include "chain.hpp"
#include "sparse_part.hpp"
#include "workspace.hpp"

namespace patrol {

// One strategy in force for a while. Without chances, the robot makes the best move for each
// target.
struct Regime {
  const Chain* chain;
  const double* chances;
};

// Attacks that run across changes of regime. Each regime covers all the states of those before it.
struct Timeline {
  std::vector<Regime> regimes;
  const Openings* openings;
  // [start][change][2]: the earliest and the latest tick of the attack at which the next regime
  // can take over. Between the two the worse one counts. Ticks never fall from start to start.
  const int* changes;
  int starts;
};

// Results by [start][target].
struct WorstMisses {
  double* misses;
  int* openings;
  int stride;
};

// A fixed strategy that was in force until `ended` ticks before the one being optimised.
struct Spell {
  Chain chain;
  std::vector<float> chances;
  Openings openings;
  int ended;
};

// Newest first. The first has `ended` 0, and the last has lasted for ever.
using Spells = std::vector<Spell>;

// The spell of a move that starts so many ticks before the strategy being optimised takes over.
inline const Spell& spell_at(const Spells& timeline, int lead) {
  return *std::find_if(timeline.rbegin(), timeline.rend(),
                       [&](const Spell& spell) { return spell.ended < lead; });
}

// What may have gone before the strategy being optimised, which takes over `leads` ticks into an
// attack. It has a table of its own, since it is swept once for each lead and has fewer states.
struct Past {
  std::vector<Spells> timelines;
  std::vector<int> entries;  // by state, its number in the chain that takes over
  int reach = 1;             // ticks of the longest move or opening

  const Chain& any_chain() const { return timelines.front().front().chain; }

  int openings(const std::vector<int>& leads) const {
    int count = 0;
    for (const Spells& timeline : timelines) {
      for (const int lead : leads) count += spell_at(timeline, lead).openings.size();
    }
    return count;
  }
};

// One strategy under optimisation.
struct Trial {
  const Chain* chain;
  const Openings* openings;
  const float* chances;
  const float* onward = nullptr;  // by cell of the openings, if those draw among several
};

struct Softening {
  float temperature;
  const float* opening_weights;   // 0 for an opening that the attacker cannot use
  const float* opening_margins;   // added to the steals
  const Past* past;               // may be null
  const std::vector<int>* leads;  // rising
};

// The softened maximum is peak + temperature * log(total). The arrays are not yet divided by total.
struct SoftPeak {
  float peak = 0;
  float total = 0;
  float* gradient = nullptr;         // by move; null to skip the backward sweep
  float* opening_shares = nullptr;   // by opening
  float* onward_gradient = nullptr;  // as `Trial::onward`
};

// Two strategies under optimisation. The second takes over `leads` ticks into an attack.
struct SwitchTrial {
  const Chain* before;
  const float* before_chances;
  const Chain* after;
  const float* after_chances;
  const Openings* openings;
  const float* opening_weights;   // 0 for an opening that the attacker cannot use
  const std::vector<int>* leads;  // rising
  float temperature;
};

// As SoftPeak, with a gradient for each strategy. Empty arrays skip the backward sweeps.
struct SwitchPeak {
  float peak = 0;
  float total = 0;
  std::vector<float> before, after, opening_shares;
};

inline void add_scaled(const float* values, float scale, int count, float* sums) {
  for (int index = 0; index < count; ++index) sums[index] += scale * values[index];
}

struct Kernels {
  const char* name;
  int vector_bytes;
  const Kernels* half_width;  // for a last block that leaves half the lanes empty; may be null
  void (*worst_misses)(const Timeline&, TargetBlock, Workspace&, WorstMisses);
  // Steals and their cotangents are indexed [opening * stride + target].
  void (*steals)(Trial, TargetBlock, Workspace&, float* steals, int stride);
  void (*pull_back)(Trial, TargetBlock, Workspace&, const float* cotangents, int stride,
                    float* gradient);
  void (*soft_peak)(Trial, const Softening&, TargetBlock, Workspace&, SoftPeak&);
  // Without a past. The gradient is by move of the whole chain, and must start at zero.
  void (*sparse_peak)(const SparsePart<float>&, const float* onward, const Softening&, TargetBlock,
                      Workspace&, SoftPeak&);
  void (*switch_peak)(const SwitchTrial&, TargetBlock, Workspace&, SwitchPeak&);
};

extern const Kernels kPortableKernels;
#if defined(__x86_64__)
extern const Kernels kAvx2Kernels;
extern const Kernels kAvx512Kernels;
#endif

// Those this processor can run, fastest first.
inline std::vector<const Kernels*> available_kernels() {
  std::vector<const Kernels*> found;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
    found.push_back(&kAvx512Kernels);
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    found.push_back(&kAvx2Kernels);
  }
#endif
  found.push_back(&kPortableKernels);
  return found;
}

// An empty name picks the fastest.
inline const Kernels& kernels_named(const std::string& name) {
  for (const Kernels* kernels : available_kernels()) {
    if (name.empty() || name == kernels->name) return *kernels;
  }
  throw std::invalid_argument("this processor has no instruction set named " + name);
}

// Narrower vectors if the full ones would leave threads without a block of targets, as floats.
inline const Kernels& narrowed(const Kernels& kernels, std::size_t targets, int wanted_blocks) {
  const int lanes = kernels.vector_bytes / static_cast<int>(sizeof(float));
  const int blocks = (static_cast<int>(targets) + lanes - 1) / lanes;
  return blocks < wanted_blocks && kernels.half_width ? *kernels.half_width : kernels;
}

struct Block {
  const Kernels& kernels;
  TargetBlock lanes;
};

// The targets cut into blocks that fill a vector of Real.
template <class Real>
std::vector<Block> blocks_of(const std::vector<Target>& targets, const Kernels& kernels) {
  const int lanes = kernels.vector_bytes / static_cast<int>(sizeof(Real));
  const int count = static_cast<int>(targets.size());
  std::vector<Block> blocks;
  for (int first = 0; first < count; first += lanes) {
    const TargetBlock block{targets.data() + first, std::min(lanes, count - first)};
    const bool fits_half = kernels.half_width && block.count <= lanes / 2;
    blocks.push_back({fits_half ? *kernels.half_width : kernels, block});
  }
  return blocks;
}

}  // namespace patrol
