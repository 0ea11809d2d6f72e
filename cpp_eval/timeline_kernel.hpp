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
    const bool has_lines = changes <= 1 && suits_lines(timeline.regimes[0], *timeline.openings);
    if (has_lines && changes == 0 && timeline.starts == 1) {
      const SparsePart<double> part = first_part(timeline, block, true);
      LineSweep<double, Bytes> lines(part, block, workspace);
      return read_worst(lines.start(false), part.openings, block.count, results);
    }
    int reach = timeline.openings->reach;
    for (const Regime& regime : timeline.regimes) reach = std::max(reach, regime.chain->reach);
    const Lanes sweep(*last.chain, reach, block, workspace);
    Vector* table = changes > 0 ? sweep.steady_table(*last.chain, last.chances)
                                : sweep.steady_start(*last.chain, last.chances);
    if (has_lines && changes == 1)
      return across_one_change(timeline, sweep, table, workspace, results);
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
  // Whether the regime is sparse, and neither it nor an opening leads to a state without moves.
  static bool suits_lines(const Regime& regime, const Openings& openings) {
    const Chain& chain = *regime.chain;
    const int own = static_cast<int>(chain.places.size());
    const auto is_own = [&](int cell) { return cell % chain.states < own; };
    return regime.chances && chain.choices.empty() && is_sparse(chain, chain.moves()) &&
           std::all_of(chain.offsets.begin(), chain.offsets.end(), is_own) &&
           std::all_of(openings.cells.begin(), openings.cells.end(), is_own) && own > 0;
  }

  static SparsePart<double> first_part(const Timeline& timeline, TargetBlock block,
                                       bool skips_passages) {
    const Regime& first = timeline.regimes[0];
    std::vector<int> states(first.chain->places.size());
    std::iota(states.begin(), states.end(), 0);
    return {*first.chain, first.chances, *timeline.openings, states, block, skips_passages};
  }

  // The change can come in the middle of a passage, so none is skipped.
  static void across_one_change(const Timeline& timeline, const Lanes& sweep, const Vector* table,
                                Workspace& workspace, WorstMisses results) {
    const SparsePart<double> part = first_part(timeline, sweep.block, false);
    const LineSweep<double, Bytes> lines(part, sweep.block, workspace);
    const auto later = [&](int state, int tick) { return table[sweep.cells(tick) + state]; };
    for (int start = 0; start < timeline.starts; ++start) {
      const int* ticks = timeline.changes + 2 * start;
      read_worst(lines.start_before(ticks[0], ticks[1], later), part.openings, sweep.block.count,
                 results);
      results.misses += results.stride;
      results.openings += results.stride;
    }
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
