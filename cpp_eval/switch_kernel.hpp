// The softened worst steal across and after a switch, with its gradient for both strategies.
#pragma once

#include "trial_kernel.hpp"

namespace patrol {
namespace {

template <int Bytes>
class SwitchKernel {
  using Lanes = Sweep<float, Bytes>;
  using Vector = typename Lanes::Vector;

 public:
  static void soft_peak(const SwitchTrial& trial, TargetBlock block, Workspace& workspace,
                        SwitchPeak& result) {
    const Side &before = trial.before, &after = trial.after;
    const int reach = std::max(
        {before.chain->reach, after.chain->reach, before.openings->reach, after.openings->reach});
    const Lanes sweep(*after.chain, reach, block, workspace);
    const Vector* table = sweep.steady_table(*after.chain, after.chances);

    const std::size_t own = after.openings->size(), per_lead = before.openings->size();
    Vector* steals = sweep.buffer(Workspace::kSteals, own + trial.leads->size() * per_lead);
    Vector* crossing = steals + own;
    read_steals(sweep, after, table, steals, result);
    for (std::size_t index = 0; index < trial.leads->size(); ++index) {
      const Vector* early = table_before(sweep, before, (*trial.leads)[index], table);
      read_steals(sweep, before, early, crossing + index * per_lead, result);
    }
    if (result.after.empty()) return;

    weigh(sweep, after, trial.temperature, steals, result.after_shares, result);
    for (std::size_t index = 0; index < trial.leads->size(); ++index) {
      weigh(sweep, before, trial.temperature, crossing + index * per_lead, result.before_shares,
            result);
    }
    const typename Lanes::Adjoints adjoints{sweep.zeroed(Workspace::kRow, sweep.table_cells()),
                                            sweep.horizon};
    seed(sweep, after, steals, adjoints.cells);
    for (std::size_t index = 0; index < trial.leads->size(); ++index) {
      pull_back(sweep, before, (*trial.leads)[index], table, crossing + index * per_lead,
                adjoints.cells, result);
    }
    sweep.gradient(*after.chain, after.chances, table, adjoints, result.after.data());
  }

 private:
  static constexpr float kNegligibleShare = 1e-6f;

  static int ticks_before(const Lanes& sweep, int lead) {
    return std::min(sweep.horizon, lead - 1);
  }

  // The rows before the switch, continued from those of the table after it.
  static const Vector* table_before(const Lanes& sweep, const Side& before, int lead,
                                    const Vector* after) {
    const int ticks = ticks_before(sweep, lead);
    Vector* table = sweep.buffer(Workspace::kPastTable, sweep.table_cells());
    const std::size_t first = sweep.cells(ticks + 1);
    std::copy_n(after + first, sweep.cells(sweep.reach()), table + first);
    for (int tick = ticks; tick >= 1; --tick) {
      sweep.fill(*before.chain, before.chances, tick, table + sweep.cells(tick));
    }
    return table;
  }

  static void read_steals(const Lanes& sweep, const Side& side, const Vector* table, Vector* steals,
                          SwitchPeak& result) {
    for (int opening = 0; opening < side.openings->size(); ++opening) {
      const Vector steal = sweep.costs * (1 - table[side.openings->cells[opening]]);
      steals[opening] = side.opening_weights[opening] > 0 ? steal : Vector{};
    }
    result.peak = std::max(result.peak, TrialKernel<Bytes>::highest(steals, side.openings->size()));
  }

  // Turns each steal into its weight in the softened maximum.
  static void weigh(const Lanes& sweep, const Side& side, float temperature, Vector* steals,
                    std::vector<float>& shares, SwitchPeak& result) {
    for (int opening = 0; opening < side.openings->size(); ++opening) {
      const Vector below = (steals[opening] - result.peak) * (1 / temperature);
      const Vector weight = TrialKernel<Bytes>::exponential(below) * side.opening_weights[opening];
      steals[opening] = sweep.costs > 0 ? weight : Vector{};
      const float share = Lanes::total(steals[opening]);
      shares[opening] += share;
      result.total += share;
    }
  }

  static void seed(const Lanes& sweep, const Side& side, const Vector* weights, Vector* adjoints) {
    for (int opening = 0; opening < side.openings->size(); ++opening) {
      adjoints[side.openings->cells[opening]] -= sweep.costs * weights[opening];
    }
  }

  // Carries one lead's weights up to the switch, and adds them to the adjoints after it.
  static void pull_back(const Lanes& sweep, const Side& before, int lead, const Vector* after,
                        const Vector* weights, Vector* handed, SwitchPeak& result) {
    Vector share = {};
    for (int opening = 0; opening < before.openings->size(); ++opening) share += weights[opening];
    if (Lanes::total(share) < kNegligibleShare * result.total) return;

    Lanes early = sweep;
    early.horizon = ticks_before(sweep, lead);
    const auto adjoints = early.fresh_adjoints(early.horizon);
    seed(sweep, before, weights, adjoints.cells);
    if (result.before.empty()) {
      for (int tick = 1; tick <= early.horizon; ++tick) {
        early.spread(*before.chain, before.chances, tick, adjoints.cells + sweep.cells(tick));
      }
    } else {
      std::vector<float> by_move(result.before.size());
      const Vector* table = table_before(sweep, before, lead, after);
      early.gradient(*before.chain, before.chances, table, adjoints, by_move.data());
      add_scaled(by_move.data(), 1, by_move.size(), result.before.data());
    }
    const std::size_t first = sweep.cells(early.horizon + 1);
    for (std::size_t cell = first; cell < first + sweep.cells(sweep.reach()); ++cell) {
      handed[cell] += adjoints.cells[cell];
    }
  }
};

}  // namespace
}  // namespace patrol
