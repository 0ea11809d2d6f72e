#include "kernels.hpp"

#if defined(__x86_64__)
#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif

#include "kernels_for_width.hpp"

namespace {
constexpr patrol::Kernels kHalfWidth = patrol::kernels_for_width<16>("avx2");
}

constexpr patrol::Kernels patrol::kAvx2Kernels = patrol::kernels_for_width<32>("avx2", &kHalfWidth);

#if defined(__clang__)
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif
