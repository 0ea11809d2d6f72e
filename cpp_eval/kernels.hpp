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
  // can take over. Between the two the worse one counts. The first change's range is one of
  // starts, and so moves all later changes with it. Ticks never fall from start to start.
  const int* changes;
  int starts;
};

// Ticks. A phase that is no longer keeps its length when a range of starts is swept at once.
constexpr int kShortPhase = 8;

// Results by [start][target].
struct WorstMisses {
  double* misses;
  int* openings;
  int stride;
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
  const float* opening_weights;  // 0 for an opening that the attacker cannot use
};

// The softened maximum is peak + temperature * log(total). The arrays are not yet divided by total.
struct SoftPeak {
  float peak = 0;
  float total = 0;
  float* gradient = nullptr;         // by move; null to skip the backward sweep
  float* opening_shares = nullptr;   // by opening
  float* onward_gradient = nullptr;  // as `Trial::onward`
};

// A strategy on one side of a switch, and the moves of it on which an attack may begin.
struct Side {
  const Chain* chain;
  const float* chances;
  const Openings* openings;
  const float* opening_weights;  // 0 for an opening that the attacker cannot use
};

// The second strategy takes over `leads` ticks into an attack, or has taken over before it.
struct SwitchTrial {
  Side before, after;
  const std::vector<int>* leads;
  float temperature;
};

// As SoftPeak, for each side. An empty gradient skips its backward sweep.
struct SwitchPeak {
  float peak = 0;
  float total = 0;
  std::vector<float> before, after, before_shares, after_shares;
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
  // The gradient is by move of the whole chain, and must start at zero.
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
