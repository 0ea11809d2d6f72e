// The scratch memory that one thread sweeps in.
#pragma once

#include <array>
#include <cstddef>
#include <memory>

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
    }
    return storage.lines.get();
  }

 private:
  struct alignas(64) CacheLine {
    char bytes[64];
  };
  struct Storage {
    std::unique_ptr<CacheLine[]> lines;
    std::size_t size = 0;
  };
  std::array<Storage, kBufferCount> buffers_;
};

}  // namespace patrol
