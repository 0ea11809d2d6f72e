// The scratch memory that one thread sweeps in.
#pragma once

#include <array>
#include <cstddef>
#include <memory>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace patrol {

// Buffers that only grow, so that a step allocates nothing. Their contents are undefined.
class Workspace {
 public:
  enum Buffer { kTable, kPastTable, kAdjoint, kRow, kSteals, kSums, kBufferCount };

  void* reserve(Buffer buffer, std::size_t bytes) {
    Storage& storage = buffers_[buffer];
    const std::size_t lines = bytes / sizeof(CacheLine) + 1;
    if (storage.size < lines) {
      storage = {};
      storage = {std::unique_ptr<CacheLine[]>(new CacheLine[lines]), lines};
      ask_for_huge_pages(storage.lines.get(), bytes);
    }
    return storage.lines.get();
  }

 private:
  struct alignas(64) CacheLine {
    char bytes[64];
  };
  // A large table's rows each lie on another small page. It is only advice, and may be refused.
  static void ask_for_huge_pages([[maybe_unused]] void* memory,
                                 [[maybe_unused]] std::size_t bytes) {
#if defined(MADV_HUGEPAGE)
    constexpr std::size_t kHugePage = 2 << 20;
    if (std::align(kHugePage, kHugePage, memory, bytes)) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  }

  struct Storage {
    std::unique_ptr<CacheLine[]> lines;
    std::size_t size = 0;
  };
  std::array<Storage, kBufferCount> buffers_;
};

}  // namespace patrol
