// The threads that run the kernels.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <new>
#include <thread>
#include <vector>

#include "workspace.hpp"

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace patrol {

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

// Lets any thread end the kernels of the one that heeds it. A large site's step takes 100 ms.
struct Interrupt {
  std::atomic<bool> is_raised{false};
  static inline thread_local std::shared_ptr<Interrupt> heeded;
};
struct Interrupted {};

// Helpers for the calling thread. Starting or waking a thread can take longer than a whole step, so
// they last, stay awake between steps, and are never waited for unless they have taken a task.
class Workers {
 public:
  using Task = std::function<void(int index, Workspace&)>;

  explicit Workers(int threads) : workspaces_(std::max(1, threads)) {}

  ~Workers() {
    {
      const std::lock_guard<std::mutex> lock(sleep_);
      stopping_ = true;
    }
    wake_.notify_all();
    for (std::thread& helper : helpers_) helper.join();
  }

  // Calls the task once for each index below `count`, or throws Interrupted.
  void run(int count, const Task& task) {
    const std::lock_guard<std::mutex> only_caller(in_use_);
    while (helpers_.size() + 1 < std::min<std::size_t>(count, workspaces_.size())) {
      helpers_.emplace_back(&Workers::help, this, std::ref(workspaces_[helpers_.size() + 1]));
    }
    task_ = &task;
    interrupt_ = Interrupt::heeded.get();
    unfinished_ = count;
    {
      const std::lock_guard<std::mutex> lock(sleep_);
      unclaimed_ = count;
    }
    if (count > 1) wake_.notify_all();
    work(workspaces_[0]);
    while (unfinished_ > 0) std::this_thread::yield();
    if (out_of_memory_.exchange(false)) throw std::bad_alloc();
    if (is_interrupted()) throw Interrupted();
  }

 private:
  static constexpr std::chrono::microseconds kStayAwake{1500};

  bool is_interrupted() const { return interrupt_ && interrupt_->is_raised; }

  void work(Workspace& workspace) {
    const FlushDenormals flush;
    for (int left = unclaimed_; left > 0;) {
      if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
      try {
        if (!is_interrupted()) (*task_)(left - 1, workspace);
      } catch (const std::bad_alloc&) {
        out_of_memory_ = true;
      }
      --unfinished_;
      left = unclaimed_;
    }
  }

  void help(Workspace& workspace) {
    const auto is_wanted = [this] { return stopping_ || unclaimed_ > 0; };
    while (!stopping_) {
      work(workspace);
      const auto bedtime = std::chrono::steady_clock::now() + kStayAwake;
      while (!is_wanted() && std::chrono::steady_clock::now() < bedtime) std::this_thread::yield();
      if (is_wanted()) continue;
      std::unique_lock<std::mutex> lock(sleep_);
      wake_.wait(lock, is_wanted);
    }
  }

  std::vector<Workspace> workspaces_;  // the caller's first
  std::vector<std::thread> helpers_;
  const Task* task_ = nullptr;
  const Interrupt* interrupt_ = nullptr;
  std::atomic<int> unclaimed_{0};
  std::atomic<int> unfinished_{0};
  std::atomic<bool> stopping_{false};
  std::atomic<bool> out_of_memory_{false};
  std::mutex in_use_;
  std::mutex sleep_;
  std::condition_variable wake_;
};

}  // namespace patrol
