// The sweep and its reverse, for one vector width.
//
// table[t][x] is the chance that the attack is caught, given an arrival in state x at its tick t.
// Counting catches instead of misses means that a path which ends or is dropped is a miss.
// Counting ticks from the attack's start lets targets with different attack times share a row.
#pragma once

#include "kernels.hpp"

namespace patrol {
// Each instruction set compiles its own copy, which the linker must not merge with another's.
namespace {

template <class Real, int Bytes>
class Sweep {
 public:
  typedef Real Vector __attribute__((vector_size(Bytes)));
  static constexpr int kLanes = Bytes / sizeof(Real);

  // Laid out like the first rows of a table. They slide along it, and so stay in the cache.
  struct Adjoints {
    Vector* cells;
    int window;  // ticks
  };

  // `reach` is the longest move, and `waypoints` the most waypoints, of any chain to be swept.
  Sweep(const Chain& chain, int reach, int waypoints, TargetBlock block, Workspace& workspace)
      : workspace_(workspace), states_(chain.states), reach_(reach) {
    detection_ = zeroed(Workspace::kDetection, waypoints);
    for (int lane = 0; lane < block.count; ++lane) {
      const Target& target = block.targets[lane];
      if (target.waypoint < waypoints) detection_[target.waypoint][lane] = target.detection;
      deadlines_[lane] = target.attack_ticks;
      costs[lane] = target.cost;
      horizon = std::max(horizon, target.attack_ticks);
    }
  }

  // The same targets, for the table of another chain.
  Sweep over(const Chain& chain) const {
    Sweep other = *this;
    other.states_ = chain.states;
    return other;
  }

  Vector* buffer(Workspace::Buffer which, std::size_t count) const {
    return static_cast<Vector*>(workspace_.reserve(which, count * sizeof(Vector)));
  }

  Vector* zeroed(Workspace::Buffer which, std::size_t count) const {
    return static_cast<Vector*>(std::memset(buffer(which, count), 0, count * sizeof(Vector)));
  }

  std::size_t cells(int rows) const { return static_cast<std::size_t>(rows) * states_; }
  std::size_t table_cells() const { return cells(horizon + reach_ + 1); }
  int reach() const { return reach_; }

  // The table of a chain that is in force throughout.
  Vector* steady_table(const Chain& chain, const Real* chances) const {
    Vector* table = buffer(Workspace::kTable, table_cells());
    std::memset(table + cells(horizon + 1), 0, cells(reach_) * sizeof(Vector));
    for (int tick = horizon; tick >= 1; --tick) fill(chain, chances, tick, table);
    return table;
  }

  // Fills one row from the later ones. With KeepWorse, a cell can only fall.
  template <bool KeepWorse = false>
  void fill(const Chain& chain, const Real* chances, int tick, Vector* table) const {
    Vector* row = table + cells(tick);
    const Vector running = running_at(tick);
    for (const Tile& tile : chain.tiles) {
      const Vector detection = detection_[tile.waypoint] * running;
      const int* offsets = chain.offsets.data() + tile.first_move;
      with_rows(tile.rows, [&](auto rows) __attribute__((always_inline)) {
        Vector later[rows] = {};
        if (chances) {
          draw<rows>(chances + tile.first_move, offsets, tile.columns, row, later);
        } else {
          choose_best<rows>(offsets, tile.columns, row, later);
        }
#pragma GCC unroll 8
        for (int i = 0; i < decltype(rows)::value; ++i) {
          Vector& cell = row[tile.first_state + i];
          const Vector caught = detection + (1 - detection) * later[i];
          cell = KeepWorse ? (cell < caught ? cell : caught) : caught;
        }
      });
    }
  }

  // The reverse of `fill`: passes one row of adjoints on, and leaves in it the undetected part.
  void spread(const Chain& chain, const Real* chances, int tick, Vector* row) const {
    const Vector running = running_at(tick);
    for (const Tile& tile : chain.tiles) {
      const Vector unseen = 1 - detection_[tile.waypoint] * running;
      const int* offsets = chain.offsets.data() + tile.first_move;
      const Real* tile_chances = chances + tile.first_move;
      const std::ptrdiff_t columns = tile.columns;
      with_rows(tile.rows, [&](auto rows) __attribute__((always_inline)) {
        Vector passed[rows];
#pragma GCC unroll 8
        for (int i = 0; i < decltype(rows)::value; ++i)
          passed[i] = row[tile.first_state + i] *= unseen;
        for (std::ptrdiff_t column = 0; column < columns; ++column) {
          Vector sum = passed[0] * tile_chances[column];
#pragma GCC unroll 8
          for (int i = 1; i < decltype(rows)::value; ++i)
            sum += passed[i] * tile_chances[i * columns + column];
          row[offsets[column]] += sum;
        }
      });
    }
  }

  // Zeroed adjoints, with room for seeds up to `last_seed` ticks past the longest move.
  Adjoints fresh_adjoints(int last_seed) const {
    const int window = std::min(horizon, std::max({last_seed, span(), 2 * reach_}));
    return {zeroed(Workspace::kAdjoint, cells(window + reach_ + 1)), window};
  }

  // The gradient by move of the sum of `adjoints * table`. Uses up the adjoints.
  void gradient(const Chain& chain, const Real* chances, const Vector* table, Adjoints adjoints,
                Real* by_move) const {
    Vector* sums = zeroed(Workspace::kSums, chain.moves());
    Vector* rows = adjoints.cells + cells(1);
    for (int passed = 0; passed < horizon; passed += adjoints.window) {
      if (passed > 0) {
        std::memmove(rows, rows + cells(adjoints.window), cells(reach_) * sizeof(Vector));
        std::memset(rows + cells(reach_), 0, cells(adjoints.window) * sizeof(Vector));
      }
      const int ticks = std::min(adjoints.window, horizon - passed);
      for (int first = 0; first < ticks; first += span()) {
        const int end = std::min(first + span(), ticks);
        for (int row = first; row < end; ++row) {
          spread(chain, chances, passed + row + 1, rows + cells(row));
        }
        add_products(chain, table + cells(passed + first + 1), rows + cells(first), end - first,
                     sums);
      }
    }
    for (int move = 0; move < chain.moves(); ++move) by_move[move] = total(sums[move]);
  }

  static Real total(const Vector& values) {
    if constexpr (kLanes == 2) {
      return values[0] + values[1];
    } else {
      typename Sweep<Real, Bytes / 2>::Vector halves[2];
      std::memcpy(halves, &values, Bytes);
      return Sweep<Real, Bytes / 2>::total(halves[0] + halves[1]);
    }
  }

  Vector costs = {};
  int horizon = 0;  // ticks of the block's longest attack

 private:
  // Of each table, the stretch that stays in the second-level cache while products are summed.
  static constexpr std::size_t kCacheBytes = 192 * 1024;
  static constexpr int kSumRegisters = Bytes == 64 ? 16 : 8;

  int span() const { return std::clamp<int>(kCacheBytes / (cells(1) * sizeof(Vector)), 8, 64); }

  Vector running_at(int tick) const {
    return deadlines_ >= static_cast<Real>(tick) ? Vector{} + 1 : Vector{};
  }

  // Makes the row count a constant, so that each row's sum lives in a register.
  template <int Rows = 1, class Body>
  __attribute__((always_inline)) static void with_rows(int rows, const Body& body) {
    if constexpr (Rows < kMaxTileRows) {
      if (rows > Rows) return with_rows<Rows + 1>(rows, body);
    }
    body(std::integral_constant<int, Rows>{});
  }

  template <int Rows>
  __attribute__((always_inline)) static void draw(const Real* chances, const int* offsets,
                                                  std::ptrdiff_t columns, const Vector* row,
                                                  Vector* later) {
    for (std::ptrdiff_t column = 0; column < columns; ++column) {
      const Vector next = row[offsets[column]];
#pragma GCC unroll 8
      for (int i = 0; i < Rows; ++i) later[i] += next * chances[i * columns + column];
    }
  }

  template <int Rows>
  __attribute__((always_inline)) static void choose_best(const int* offsets, int columns,
                                                         const Vector* row, Vector* later) {
    Vector best = {};
    for (int column = 0; column < columns; ++column) {
      const Vector next = row[offsets[column]];
      best = next > best ? next : best;
    }
#pragma GCC unroll 8
    for (int i = 0; i < Rows; ++i) later[i] = best;
  }

  void add_products(const Chain& chain, const Vector* table, const Vector* adjoints, int ticks,
                    Vector* sums) const {
    for (const Tile& tile : chain.tiles) {
      with_rows(tile.rows, [&](auto rows) __attribute__((always_inline)) {
        constexpr int kWidth = std::min(4, kSumRegisters / rows);
        const int* offsets = chain.offsets.data() + tile.first_move;
        const Vector* passed = adjoints + tile.first_state;
        Vector* tile_sums = sums + tile.first_move;
        int column = 0;
        for (; column + kWidth <= tile.columns; column += kWidth) {
          add_patch<rows, kWidth>(passed, table, offsets + column, ticks, tile_sums + column,
                                  tile.columns);
        }
        for (; column < tile.columns; ++column) {
          add_patch<rows, 1>(passed, table, offsets + column, ticks, tile_sums + column,
                             tile.columns);
        }
      });
    }
  }

  template <int Rows, int Width>
  void add_patch(const Vector* passed, const Vector* table, const int* offsets, int ticks,
                 Vector* sums, int stride) const {
    Vector patch[Rows * Width] = {};
    for (int tick = 0; tick < ticks; ++tick, passed += states_, table += states_) {
#pragma GCC unroll 16
      for (int k = 0; k < Rows * Width; ++k) {
        patch[k] += passed[k / Width] * table[offsets[k % Width]];
      }
    }
#pragma GCC unroll 16
    for (int k = 0; k < Rows * Width; ++k) sums[k / Width * stride + k % Width] += patch[k];
  }

  Vector deadlines_ = {};
  Workspace& workspace_;
  Vector* detection_;  // by waypoint
  int states_;
  int reach_;
};

}  // namespace
}  // namespace patrol
