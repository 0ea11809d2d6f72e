// A block of targets as the lanes of a vector, with the memory that its sweeps work in.
#pragma once

#include "kernels.hpp"

namespace patrol {
// Each instruction set compiles its own copy, which the linker must not merge with another's.
namespace {

template <int Value>
using Constant = std::integral_constant<int, Value>;

template <class Real, int Bytes>
class TargetLanes {
 public:
  typedef Real Vector __attribute__((vector_size(Bytes)));
  static constexpr int kLanes = Bytes / sizeof(Real);

  TargetLanes(TargetBlock targets, Workspace& workspace) : block(targets), workspace_(workspace) {
    for (int lane = 0; lane < block.count; ++lane) {
      costs[lane] = block.targets[lane].cost;
      spare_ticks[lane] = block.targets[lane].spare_ticks;
      units[lane][lane] = 1;
      if (block.targets[lane].is_demand) demands |= 1u << lane;
      horizon = std::max(horizon, block.targets[lane].attack_ticks);
    }
  }

  Vector* buffer(Workspace::Buffer which, std::size_t count) const {
    return static_cast<Vector*>(workspace_.reserve(which, count * sizeof(Vector)));
  }

  Vector* zeroed(Workspace::Buffer which, std::size_t count) const {
    return static_cast<Vector*>(std::memset(buffer(which, count), 0, count * sizeof(Vector)));
  }

  template <class Body>
  void for_each_demand(const Body& body) const {
    for (unsigned left = demands; left; left &= left - 1) body(__builtin_ctz(left));
  }

  static Real total(const Vector& values) {
    if constexpr (kLanes == 2) {
      return values[0] + values[1];
    } else {
      typename TargetLanes<Real, Bytes / 2>::Vector halves[2];
      std::memcpy(halves, &values, Bytes);
      return TargetLanes<Real, Bytes / 2>::total(halves[0] + halves[1]);
    }
  }

  Vector costs = {};
  Vector spare_ticks = {};
  Vector units[kLanes] = {};  // each is zero outside its own lane
  int horizon = 0;            // ticks of the block's longest attack
  unsigned demands = 0;       // a bit for each lane
  TargetBlock block;

 private:
  Workspace& workspace_;
};

}  // namespace
}  // namespace patrol
