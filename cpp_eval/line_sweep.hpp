// The sweep of sweep.hpp and its reverse, for a sparse strategy that is in force throughout.
//
// The work stays in delay lines that fit the cache. The table that the gradient needs is written
// once and read once, in order.
#pragma once

#include "target_lanes.hpp"

namespace patrol {
namespace {

template <class Real, int Bytes>
class LineSweep : public TargetLanes<Real, Bytes> {
  using Base = TargetLanes<Real, Bytes>;

 public:
  using typename Base::Vector;

  LineSweep(const SparsePart<Real>& part, TargetBlock targets, Workspace& workspace)
      : Base(targets, workspace),
        part_(part),
        chances_(part.chances(part.forward)),
        passes_((this->horizon + part.stride - 1) / part.stride),
        pass_cells_(part.forward.states.size() * part.stride) {}

  // From a cell to that of the same state so many ticks later.
  static std::size_t cells(int ticks) { return ticks; }

  // The cells that the part's openings point into. A gradient needs `keeps_table`.
  const Vector* start(bool keeps_table) {
    table_ = keeps_table ? this->buffer(Workspace::kPastTable, passes_ * pass_cells_) : nullptr;
    Vector* lines = empty_lines(Workspace::kTable, part_.forward);
    with_stride([&](auto stride) {
      for (int pass = passes_ - 1; pass >= 0; --pass) {
        fill<stride>(pass, lines + pass * stride);
      }
    });
    return lines;
  }

  // As `start`, if another strategy takes over at the worst tick from `earliest` to `latest`.
  // `later(state, tick)` reads that one's table. The part must keep all its states.
  template <class Later>
  const Vector* start_before(int earliest, int latest, const Later& later) const {
    const DelayLines& forward = part_.forward;
    const int own_ticks = std::clamp(latest - 1, 0, this->horizon);
    const int passes = (own_ticks + part_.stride - 1) / part_.stride;
    Vector* lines = this->buffer(Workspace::kPastTable, passes * part_.stride + forward.size());
    const auto take_over = [&](int first, int rank, int ticks) {
      for (int tick = std::max(first, std::min(earliest, own_ticks + 1)); tick < first + ticks;
           ++tick) {
        const Vector theirs = tick > this->horizon ? Vector{} : later(forward.states[rank], tick);
        Vector& cell = lines[forward.heads[rank] + tick - 1];
        cell = tick > own_ticks ? theirs : cell < theirs ? cell : theirs;
      }
    };
    const int states = static_cast<int>(forward.states.size());
    for (int rank = 0; rank < states; ++rank) {
      take_over(passes * part_.stride + 1, rank, forward.heads[rank + 1] - forward.heads[rank]);
    }
    with_stride([&](auto stride) {
      for (int pass = passes - 1; pass >= 0; --pass) {
        fill<stride>(pass, lines + pass * stride);
        if ((pass + 1) * stride < std::min(earliest, own_ticks + 1)) continue;
        for (int rank = 0; rank < states; ++rank) take_over(pass * stride + 1, rank, stride);
      }
    });
    return lines;
  }

  // Zeroed adjoints of those cells.
  Vector* fresh_seeds() const { return this->zeroed(Workspace::kRow, part_.forward.size()); }

  // The gradient of the sum of `seeds * start`, for the moves of the whole chain that were swept.
  void gradient(const Vector* seeds, Real* by_move) const {
    const DelayLines backward = part_.backward();
    const std::vector<Real> chances = part_.chances(backward);
    std::vector<int> columns;
    for (const int state : backward.states) columns.push_back(part_.forward.ranks[state]);
    Vector* lines = empty_lines(Workspace::kAdjoint, backward);
    Vector* sums = this->zeroed(Workspace::kSums, chances.size());
    bool has_seeds = true;
    with_stride([&](auto stride) {
      for (int pass = 0; pass < passes_; ++pass) {
        Vector* now = lines + (passes_ - 1 - pass) * stride;
        gather<stride>(backward, chances.data(), columns.data(), pass, now, sums);
        has_seeds = has_seeds && add_seeds(backward, seeds, pass, now);
        for_each_visit<stride>(pass, [&](int state, int tick, Vector seen) {
          Vector& cell = now[backward.head(state) + stride - 1 - tick];
          cell -= seen * cell;
        });
      }
    });
    for (std::size_t slot = 0; slot < chances.size(); ++slot) {
      by_move[part_.sources[backward.moves[slot]]] = Base::total(sums[slot]);
    }
  }

 private:
  static constexpr int kCellsPerCacheLine = 64 / Bytes;

  Vector* empty_lines(Workspace::Buffer which, const DelayLines& lines) const {
    const std::size_t slide = passes_ * part_.stride;
    Vector* all = this->buffer(which, slide + lines.size());
    std::memset(all + slide, 0, lines.size() * sizeof(Vector));
    return all;
  }

  // The table lies in the order in which it is filled.
  Vector* table_at(int pass) const { return table_ + (passes_ - 1 - pass) * pass_cells_; }

  template <int Stride>
  void fill(int pass, Vector* now) const {
    const Real* chances = chances_.data();
    const DelayLines& lines = part_.forward;
    const int* cells = lines.cells.data();
    const int* heads = lines.heads.data();
    Vector* kept = table_ ? table_at(pass) : nullptr;
    for_each_state(lines, [&](auto moves) __attribute__((always_inline)) {
      Vector later[Stride] = {};
      for (int move = 0; move < moves; ++move) {
        const Vector* next = now + *cells++;
        const Real chance = *chances++;
        for (int tick = 0; tick < Stride; ++tick) later[tick] += next[tick] * chance;
      }
      Vector* filled = now + *heads++;
      for (int tick = 0; tick < Stride; ++tick) filled[tick] = later[tick];
      for (int tick = 0; kept && tick < Stride; ++tick) *kept++ = later[tick];
    });
    for_each_visit<Stride>(pass, [&](int state, int tick, Vector seen) {
      Vector& cell = now[lines.head(state) + tick];
      cell += seen * (1 - cell);
      if (table_) table_at(pass)[lines.ranks[state] * Stride + tick] = cell;
    });
  }

  // Each state collects its adjoints along the moves into it, and each move's product on the way.
  // Within a pass, these lines run from the last tick to the first.
  template <int Stride>
  void gather(const DelayLines& lines, const Real* chances, const int* columns, int pass,
              Vector* now, Vector* sums) const {
    const int* cells = lines.cells.data();
    const int* heads = lines.heads.data();
    const Vector* table = table_at(pass);
    const Vector* ahead = table_at(std::min(pass + 1, passes_ - 1));
    for_each_state(lines, [&](auto moves) __attribute__((always_inline)) {
      for (int tick = 0; tick < Stride; tick += kCellsPerCacheLine) {
        __builtin_prefetch(ahead + tick, 0, 2);
      }
      ahead += Stride;
      const Vector* own = table + *columns++ * Stride;
      Vector caught[Stride], adjoints[Stride] = {};
      for (int tick = 0; tick < Stride; ++tick) caught[tick] = own[Stride - 1 - tick];
      for (int move = 0; move < moves; ++move) {
        const Vector* passed = now + *cells++;
        const Real chance = *chances++;
        Vector sum = *sums;
        for (int tick = 0; tick < Stride; ++tick) {
          adjoints[tick] += passed[tick] * chance;
          sum += passed[tick] * caught[tick];
        }
        *sums++ = sum;
      }
      Vector* filled = now + *heads++;
      for (int tick = 0; tick < Stride; ++tick) filled[tick] = adjoints[tick];
    });
  }

  // Returns whether any line reaches as far as this pass.
  bool add_seeds(const DelayLines& backward, const Vector* seeds, int pass, Vector* now) const {
    const DelayLines& forward = part_.forward;
    bool has_any = false;
    for (std::size_t rank = 0; rank < forward.states.size(); ++rank) {
      const int first = forward.heads[rank] + pass * part_.stride;
      const int end = std::min(first + part_.stride, forward.heads[rank + 1]);
      if (first >= end) continue;
      has_any = true;
      Vector* cell = now + backward.head(forward.states[rank]) + part_.stride;
      for (int seed = first; seed < end; ++seed) *--cell += seeds[seed];
    }
    return has_any;
  }

  // The arrivals at a target whose attack still runs. Ticks count from the first of the pass.
  template <int Stride, class Body>
  __attribute__((always_inline)) void for_each_visit(int pass, const Body& body) const {
    for (const auto [state, lane, detection] : part_.visits) {
      const int left = this->block.targets[lane].attack_ticks - pass * Stride;
      for (int tick = 0; tick < Stride && tick < left; ++tick) {
        body(state, tick, this->units[lane] * detection);
      }
    }
  }

  // Calls the body with each state's number of moves, which is a constant if they are few.
  template <class Body>
  __attribute__((always_inline)) static void for_each_state(const DelayLines& lines,
                                                            const Body& body) {
    for (const DelayLines::Run run : lines.runs) {
      const auto loop = [&](auto moves) __attribute__((always_inline)) {
        for (int state = 0; state < run.states; ++state) body(moves);
      };
      if (run.moves == 1) {
        loop(Constant<1>{});
      } else if (run.moves == 2) {
        loop(Constant<2>{});
      } else {
        loop(run.moves);
      }
    }
  }

  template <int Stride = SparsePart<Real>::kLongestStride, class Body>
  void with_stride(const Body& body) const {
    if constexpr (Stride > 1) {
      if (part_.stride < Stride) return with_stride<Stride / 2>(body);
    }
    body(Constant<Stride>{});
  }

  const SparsePart<Real>& part_;
  std::vector<Real> chances_;  // in the order of the forward sweep
  int passes_;
  std::size_t pass_cells_;
  Vector* table_ = nullptr;
};

}  // namespace
}  // namespace patrol
