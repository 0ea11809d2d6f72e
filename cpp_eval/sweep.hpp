// The sweep and its reverse, for one vector width.
//
// table[t][x] is the chance that the attack is caught, given an arrival in state x at its tick t.
// Counting catches instead of misses means that a path which ends or is dropped is a miss.
// Counting ticks from the attack's start lets targets with different attack times share a row.
#pragma once

#include "target_lanes.hpp"

namespace patrol {
namespace {

template <class Real, int Bytes>
class Sweep : public TargetLanes<Real, Bytes> {
  using Base = TargetLanes<Real, Bytes>;

 public:
  using Base::block, Base::buffer, Base::horizon, Base::total, Base::zeroed;
  using typename Base::Vector;

  // Laid out like the first rows of a table. They slide along it, and so stay in the cache.
  struct Adjoints {
    Vector* cells;
    int window;  // ticks
  };

  // `reach` is the longest move or opening of any chain to be swept.
  Sweep(const Chain& chain, int reach, TargetBlock targets, Workspace& workspace)
      : Base(targets, workspace), states_(chain.states), reach_(reach) {}

  std::size_t cells(int rows) const { return static_cast<std::size_t>(rows) * states_; }
  std::size_t table_cells() const { return cells(horizon + reach_ + 1); }
  int reach() const { return reach_; }

  // The table of a chain that is in force throughout.
  Vector* steady_table(const Chain& chain, const Real* chances) const {
    Vector* table = buffer(Workspace::kTable, table_cells());
    std::memset(table + cells(horizon + 1), 0, cells(reach_) * sizeof(Vector));
    for (int tick = horizon; tick >= 1; --tick) fill(chain, chances, tick, table + cells(tick));
    return table;
  }

  // The rows of that table that openings lead to. The others pass through a window in the cache.
  Vector* steady_start(const Chain& chain, const Real* chances) const {
    const int window = std::min(horizon, 2 * reach_);
    Vector* table = buffer(Workspace::kTable, cells(window + reach_ + 1));
    int passed = window ? (horizon - 1) / window * window : 0;
    std::memset(table + cells(horizon - passed + 1), 0, cells(reach_) * sizeof(Vector));
    for (int tick = horizon; tick >= 1; --tick) {
      if (tick == passed) {
        std::memmove(table + cells(window + 1), table + cells(1), cells(reach_) * sizeof(Vector));
        passed -= window;
      }
      fill(chain, chances, tick, table + cells(tick - passed));
    }
    return table;
  }

  // Fills one row from the later ones, which follow it.
  void fill(const Chain& chain, const Real* chances, int tick, Vector* row) const {
    fill_into(row, chain, chances, tick, row);
  }

  // The same, but a cell can only fall.
  void lower(const Chain& chain, const Real* chances, int tick, Vector* row) const {
    Vector* other = buffer(Workspace::kRow, states_);
    fill_into(other, chain, chances, tick, row);
    for (std::size_t state = 0; state < chain.places.size(); ++state) {
      row[state] = row[state] < other[state] ? row[state] : other[state];
    }
  }

  // The reverse of `fill`: passes one row of adjoints on, and leaves in it the undetected part.
  void spread(const Chain& chain, const Real* chances, int tick, Vector* row) const {
    for_each_visit(chain, tick, [&](int state, Vector seen) { row[state] -= seen * row[state]; });
    const int* all_offsets = chain.offsets.data();
    for_each_tile(chain, [&](Tile tile, auto rows, auto columns) __attribute__((always_inline)) {
      const int* offsets = all_offsets + tile.first_move;
      const Real* tile_chances = chances + tile.first_move;
      Vector passed[rows];
#pragma GCC unroll 8
      for (int i = 0; i < decltype(rows)::value; ++i) passed[i] = row[tile.first_state + i];
      for (std::ptrdiff_t column = 0; column < columns; ++column) {
        Vector sum = row[offsets[column]];
#pragma GCC unroll 8
        for (int i = 0; i < decltype(rows)::value; ++i)
          sum += passed[i] * tile_chances[i * columns + column];
        row[offsets[column]] = sum;
      }
    });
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

 private:
  // Of each table, the stretch that stays in the second-level cache while products are summed.
  static constexpr std::size_t kCacheBytes = 192 * 1024;
  // The moves whose products are summed in registers at one time.
  static constexpr int kPatchRows = Bytes == 64 ? 8 : 4;
  static constexpr int kPatchColumns = 3;

  int span() const { return std::clamp<int>(kCacheBytes / (cells(1) * sizeof(Vector)), 8, 64); }

  void fill_into(Vector* filled, const Chain& chain, const Real* chances, int tick,
                 const Vector* row) const {
    const int* offsets = chain.offsets.data();
    if (chances && !chain.choices.empty()) {
      for (std::size_t state = 0; state < chain.places.size(); ++state) {
        filled[state] = best_on_average(chain, chances, state, row);
      }
    } else if (chances) {
      for_each_tile(chain, [&](Tile tile, auto rows, auto columns) __attribute__((always_inline)) {
        draw<rows>(chances + tile.first_move, offsets + tile.first_move, columns, row,
                   filled + tile.first_state);
      });
    } else {
      for (const Tile& tile : chain.tiles) {
        std::fill_n(filled + tile.first_state, tile.rows,
                    best(offsets + tile.first_move, tile.columns, row));
      }
    }
    for_each_visit(chain, tick,
                   [&](int state, Vector seen) { filled[state] += seen * (1 - filled[state]); });
  }

  // The states that see a target whose attack still runs, with the chance of that in its lane.
  template <class Body>
  __attribute__((always_inline)) void for_each_visit(const Chain& chain, int tick,
                                                     const Body& body) const {
    for (int lane = 0; lane < block.count; ++lane) {
      const Target& target = block.targets[lane];
      if (tick > target.attack_ticks) continue;
      chain.for_each_lookout(
          target, [&](int state, Real detection) { body(state, this->units[lane] * detection); });
    }
  }

  // Makes a count, or `Most` if it is higher, a constant, so that each sum lives in a register.
  template <int Most, int Value = 1, class Body>
  __attribute__((always_inline)) static void with_constant(int count, const Body& body) {
    if constexpr (Value < Most) {
      if (count > Value) return with_constant<Most, Value + 1>(count, body);
    }
    body(Constant<Value>{});
  }

  // A settled strategy is mostly lone states with a move or two, so those get loops of their own.
  template <class Body>
  __attribute__((always_inline)) static void for_each_tile(const Chain& chain, const Body& body) {
    for (const TileRun run : chain.runs) {
      const Tile* first = chain.tiles.data() + run.first_tile;
      const Tile* end = chain.tiles.data() + run.end_tile;
      const auto loop = [&](auto rows, auto columns) __attribute__((always_inline)) {
        for (const Tile* tile = first; tile != end; ++tile) body(*tile, rows, columns);
      };
      const std::ptrdiff_t columns = first->columns;
      if (first->rows == 1 && columns == 1) {
        loop(Constant<1>{}, Constant<1>{});
      } else if (first->rows == 1 && columns == 2) {
        loop(Constant<1>{}, Constant<2>{});
      } else {
        with_constant<kMaxTileRows>(
            first->rows, [&](auto rows) __attribute__((always_inline)) { loop(rows, columns); });
      }
    }
  }

  template <int Rows>
  __attribute__((always_inline)) static void draw(const Real* chances, const int* offsets,
                                                  std::ptrdiff_t columns, const Vector* row,
                                                  Vector* filled) {
    Vector later[Rows] = {};
    for (std::ptrdiff_t column = 0; column < columns; ++column) {
      const Vector next = row[offsets[column]];
#pragma GCC unroll 8
      for (int i = 0; i < Rows; ++i) later[i] += next * chances[i * columns + column];
    }
#pragma GCC unroll 8
    for (int i = 0; i < Rows; ++i) filled[i] = later[i];
  }

  static Vector best(const int* offsets, int columns, const Vector* row) {
    Vector most = {};
    for (int column = 0; column < columns; ++column) {
      const Vector next = row[offsets[column]];
      most = next > most ? next : most;
    }
    return most;
  }

  static Vector best_on_average(const Chain& chain, const Real* chances, std::size_t state,
                                const Vector* row) {
    Vector most = {}, sum = {};
    const int end = chain.row_starts[state + 1];
    for (int move = chain.row_starts[state]; move < end; ++move) {
      sum += row[chain.offsets[move]] * chances[move];
      if (move + 1 < end && chain.choices[move + 1] == chain.choices[move]) continue;
      most = sum > most ? sum : most;
      sum = Vector{};
    }
    return most;
  }

  void add_products(const Chain& chain, const Vector* table, const Vector* adjoints, int ticks,
                    Vector* sums) const {
    for (const Tile& tile : chain.tiles) {
      for (int first = 0; first < tile.rows; first += kPatchRows) {
        const int* offsets = chain.offsets.data() + tile.first_move;
        const Vector* passed = adjoints + tile.first_state + first;
        Vector* own_sums = sums + tile.first_move + first * tile.columns;
        with_constant<kPatchRows>(tile.rows - first, [&](auto rows) __attribute__((always_inline)) {
          for (int column = 0; column < tile.columns;) {
            const int left = tile.columns - column;
            // Two patches of two columns beat one of three and one of one.
            with_constant<kPatchColumns>(
                left == 4 ? 2 : left, [&](auto width) __attribute__((always_inline)) {
                  add_patch<rows, width>(passed, table, offsets + column, ticks, own_sums + column,
                                         tile.columns);
                  column += width;
                });
          }
        });
      }
    }
  }

  template <int Rows, int Width>
  void add_patch(const Vector* passed, const Vector* table, const int* offsets, int ticks,
                 Vector* sums, int stride) const {
    Vector patch[Rows * Width] = {};
    for (int tick = 0; tick < ticks; ++tick, passed += states_, table += states_) {
#pragma GCC unroll 24
      for (int k = 0; k < Rows * Width; ++k) {
        patch[k] += passed[k / Width] * table[offsets[k % Width]];
      }
    }
#pragma GCC unroll 24
    for (int k = 0; k < Rows * Width; ++k) sums[k / Width * stride + k % Width] += patch[k];
  }

  int states_;
  int reach_;
};

}  // namespace
}  // namespace patrol
