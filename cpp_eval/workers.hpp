// Threads, and the scratch memory that each one sweeps in.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <future>
#include <memory>
#include <vector>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace patrol {

// Buffers that only grow, so that a step allocates nothing. Their contents are undefined.
class Workspace {
 public:
  enum Buffer { kTable, kSpareTable, kAdjoint, kDetection, kSteals, kSums, kBufferCount };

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

// Chances shrink geometrically, and denormal arithmetic is up to a hundred times slower.
class FlushDenormals {
 public:
  FlushDenormals() : saved_(mode()) { set_mode(saved_ | kFlushBits); }
  ~FlushDenormals() { set_mode(saved_); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
#if defined(__x86_64__)
  static constexpr std::uint64_t kFlushBits = 0x8040;  // MXCSR: FTZ and DAZ
  static std::uint64_t mode() { return _mm_getcsr(); }
  static void set_mode(std::uint64_t bits) { _mm_setcsr(static_cast<unsigned>(bits)); }
#elif defined(__aarch64__)
  static constexpr std::uint64_t kFlushBits = 1 << 24;  // FPCR: FZ
  static std::uint64_t mode() {
    std::uint64_t bits;
    __asm__ volatile("mrs %0, fpcr" : "=r"(bits));
    return bits;
  }
  static void set_mode(std::uint64_t bits) { __asm__ volatile("msr fpcr, %0" : : "r"(bits)); }
#else
  static constexpr std::uint64_t kFlushBits = 0;
  static std::uint64_t mode() { return 0; }
  static void set_mode(std::uint64_t) {}
#endif
  std::uint64_t saved_;
};

// Calls task(index, workspace) for each index, on as many threads as there are workspaces.
template <class Task>
void run_tasks(int count, std::vector<Workspace>& workspaces, const Task& task) {
  std::atomic<int> next{0};
  const auto work = [&](int worker) {
    const FlushDenormals flush;
    for (int index = next++; index < count; index = next++) task(index, workspaces[worker]);
  };
  std::vector<std::future<void>> others;
  for (int worker = 1; worker < std::min(count, static_cast<int>(workspaces.size())); ++worker) {
    others.push_back(std::async(std::launch::async, work, worker));
  }
  work(0);
  for (auto& other : others) other.get();
}

}  // namespace patrol
