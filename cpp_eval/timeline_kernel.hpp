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
  // Later starts overwrite more rows, so the last regime's rows are swept once.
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
    for (int start = 0; start < timeline.starts; ++start) {
      const Changes ticks{timeline.changes + 2 * changes * start};
      int needed = 0, overwritten = 0;  // between them lie the rows that the next start reads too
      if (changes > 0 && start + 1 < timeline.starts) {
        const Changes next{ticks.ticks + 2 * changes};
        overwritten = std::min(ticks.latest(changes), sweep.horizon + 1);
        needed = std::min(next.earliest(next.first_of_group(changes)), overwritten);
      }
      Vector* saved = sweep.buffer(Workspace::kPastTable, sweep.cells(overwritten - needed));
      std::copy(table + sweep.cells(needed), table + sweep.cells(overwritten), saved);
      sweep_changes(sweep, timeline, ticks, table);
      read_worst(table, *timeline.openings, block.count, results);
      std::copy_n(saved, sweep.cells(overwritten - needed), table + sweep.cells(needed));
      results.misses += results.stride;
      results.openings += results.stride;
    }
  }

 private:
  // The ticks of one start at which each regime but the first can take over.
  struct Changes {
    const int* ticks;
    int earliest(int regime) const { return ticks[2 * regime - 2]; }
    int latest(int regime) const { return ticks[2 * regime - 1]; }
    int first_of_group(int last) const {
      const bool follows_closely = last > 1 && latest(last) - latest(last - 1) <= kShortPhase;
      return follows_closely ? first_of_group(last - 1) : last;
    }
  };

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

  // Works back from the last change. Those that follow closely are swept as one group, which moves
  // through its range as a whole. Else a phase of a second would count as lasting the whole range.
  static void sweep_changes(const Lanes& sweep, const Timeline& timeline, Changes changes,
                            Vector* table) {
    for (int last = static_cast<int>(timeline.regimes.size()) - 1; last > 0;) {
      const int first = changes.first_of_group(last);
      sweep_group(sweep, timeline, changes, first, last, table);
      last = first - 1;
      const Regime& before = timeline.regimes[last];
      const int needed = last > 0 ? changes.earliest(changes.first_of_group(last)) : 1;
      for (int tick = std::min(sweep.horizon, changes.latest(first) - 1); tick >= needed; --tick) {
        Vector* row = table + sweep.cells(tick);
        if (tick >= changes.earliest(first)) {
          sweep.lower(*before.chain, before.chances, tick, row);
        } else {
          sweep.fill(*before.chain, before.chances, tick, row);
        }
      }
    }
  }

  // Leaves in each row the worst that a robot meets which arrives then, once the group has begun.
  static void sweep_group(const Lanes& sweep, const Timeline& timeline, Changes changes, int first,
                          int last, Vector* table) {
    const int from = changes.earliest(first), until = changes.latest(first);
    const int length = changes.latest(last) - until;
    if (length <= 0) return;
    const std::size_t states = sweep.cells(1);
    // For the rows that the group covers now: those of its last regime, and the worst so far.
    Vector* lasts = sweep.buffer(Workspace::kAdjoint, sweep.cells(length));
    Vector* worsts = sweep.buffer(Workspace::kSums, sweep.cells(length));
    for (int began = from; began <= std::min(until, sweep.horizon); ++began) {
      const int top = std::min(sweep.horizon, began + length - 1);
      for (int tick = top; tick >= began; --tick) {
        Vector* row = table + sweep.cells(tick);
        Vector *own = lasts + sweep.cells(tick % length),
               *worst = worsts + sweep.cells(tick % length);
        const bool is_new = began == from || tick == began + length - 1;
        if (is_new) std::copy_n(row, states, own);
        int newest = last;
        while (newest > first && tick - began < changes.earliest(newest) - from) --newest;
        if (newest == last) {
          std::copy_n(own, states, row);
        } else {
          sweep.fill(*timeline.regimes[newest].chain, timeline.regimes[newest].chances, tick, row);
        }
        for (int k = newest; k > first && tick - began < changes.latest(k) - until; --k) {
          sweep.lower(*timeline.regimes[k - 1].chain, timeline.regimes[k - 1].chances, tick, row);
        }
        const Vector* so_far = began == from ? row : is_new ? own : worst;
        for (std::size_t state = 0; state < moving(timeline, first - 1); ++state) {
          worst[state] = row[state] < so_far[state] ? row[state] : so_far[state];
        }
      }
      const bool is_last = began == std::min(until, sweep.horizon);
      for (int tick = began; tick <= (is_last ? top : began); ++tick) {
        const Vector* worst = worsts + sweep.cells(tick % length);
        std::copy_n(worst, moving(timeline, first - 1), table + sweep.cells(tick));
      }
    }
  }

  static std::size_t moving(const Timeline& timeline, int regime) {
    return timeline.regimes[regime].chain->places.size();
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
