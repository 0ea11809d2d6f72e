// The worst miss chances of attacks that run across changes, in double precision.
#pragma once

#include "line_sweep.hpp"
#include "sweep.hpp"

namespace patrol {
namespace {

template <int Bytes>
class TimelineKernel {
  using Lanes = Sweep<double, Bytes>;
  using Vector = typename Lanes::Vector;

 public:
  // Later starts overwrite more rows, so the last regime's rows are swept once and never copied.
  static void worst_misses(const Timeline& timeline, TargetBlock block, Workspace& workspace,
                           WorstMisses results) {
    const Regime& last = timeline.regimes.back();
    const std::size_t changes = timeline.regimes.size() - 1;
    if (changes == 0 && timeline.starts == 1 && last.chances && last.chain->choices.empty() &&
        is_sparse(*last.chain, last.chain->moves())) {
      return sparse_misses(last, *timeline.openings, block, workspace, results);
    }
    int reach = timeline.openings->reach;
    for (const Regime& regime : timeline.regimes) reach = std::max(reach, regime.chain->reach);
    const Lanes sweep(*last.chain, reach, block, workspace);
    Vector* table = changes > 0 ? sweep.steady_table(*last.chain, last.chances)
                                : sweep.steady_start(*last.chain, last.chances);
    int overwritten = 0;  // the last row that no longer is the last regime's own
    for (int start = 0; start < timeline.starts; ++start) {
      if (changes > 0) {
        const int* ticks = timeline.changes + 2 * changes * start;
        sweep_changes(sweep, timeline, ticks, overwritten, table);
        overwritten = ticks[2 * changes - 1] - 1;
      }
      read_worst(table, *timeline.openings, block.count, results);
      results.misses += results.stride;
      results.openings += results.stride;
    }
  }

 private:
  static void sparse_misses(const Regime& regime, const Openings& openings, TargetBlock block,
                            Workspace& workspace, const WorstMisses& results) {
    std::vector<int> states(regime.chain->states);
    std::iota(states.begin(), states.end(), 0);
    const SparsePart<double> part(*regime.chain, regime.chances, openings, states, block, true);
    LineSweep<double, Bytes> sweep(part, block, workspace);
    read_worst(sweep.start(false), part.openings, block.count, results);
  }

  // Once the last regime has begun it stays, so its own rows give a tighter bound than new ones.
  static void sweep_changes(const Lanes& sweep, const Timeline& timeline, const int* changes,
                            int overwritten, Vector* table) {
    const auto earliest = [&](int regime) { return changes[2 * regime - 2]; };
    const auto latest = [&](int regime) { return changes[2 * regime - 1]; };
    const int last = static_cast<int>(timeline.regimes.size()) - 1;
    int newest = last;
    for (int tick = std::min(sweep.horizon, latest(newest) - 1); tick >= 1; --tick) {
      while (newest > 0 && tick < earliest(newest)) --newest;
      Vector* row = table + sweep.cells(tick);
      if (newest < last || tick <= overwritten) {
        sweep.fill(*timeline.regimes[newest].chain, timeline.regimes[newest].chances, tick, row);
      }
      for (int regime = newest; regime > 0 && tick < latest(regime); --regime) {
        const Regime& older = timeline.regimes[regime - 1];
        sweep.lower(*older.chain, older.chances, tick, row);
      }
    }
  }

  static void read_worst(const Vector* table, const Openings& openings, int lanes,
                         const WorstMisses& results) {
    Vector least = Vector{} + 2;
    Vector where = {};
    for (int opening = 0; opening < openings.size(); ++opening) {
      const Vector caught = table[openings.cells[opening]];
      where = caught < least ? Vector{} + static_cast<double>(opening) : where;
      least = caught < least ? caught : least;
    }
    for (int lane = 0; lane < lanes; ++lane) {
      results.misses[lane] = std::max(0.0, 1 - least[lane]);
      results.openings[lane] = static_cast<int>(where[lane]);
    }
  }
};

}  // namespace
}  // namespace patrol
