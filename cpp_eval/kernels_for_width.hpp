// Include after kernels.hpp and after choosing an instruction set: shared code such as the standard
// library's must stay runnable on any processor.
#pragma once

#include "switch_kernel.hpp"
#include "timeline_kernel.hpp"
#include "trial_kernel.hpp"

namespace patrol {
namespace {

template <int Bytes>
constexpr Kernels kernels_for_width(const char* name, const Kernels* half_width = nullptr) {
  return {name,
          Bytes,
          half_width,
          TimelineKernel<Bytes>::worst_misses,
          TrialKernel<Bytes>::steals,
          TrialKernel<Bytes>::pull_back,
          TrialKernel<Bytes>::soft_peak,
          TrialKernel<Bytes>::sparse_peak,
          SwitchKernel<Bytes>::soft_peak};
}

}  // namespace
}  // namespace patrol
