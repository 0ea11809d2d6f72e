// 128-bit vectors, which the compiler turns into NEON on ARM and SSE2 on x86.
#include "kernels_for_width.hpp"

constexpr patrol::Kernels patrol::kPortableKernels = patrol::kernels_for_width<16>("portable");
