// The softened worst steal across a switch, with its gradient for the strategies on both sides.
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
    const int reach = std::max({trial.before->reach, trial.after->reach, trial.openings->reach});
    const Lanes sweep(*trial.before, reach, block, workspace);
    // A lead past the horizon stands for the steady patrol before the switch.
    const bool crosses = trial.leads->front() <= sweep.horizon;
    const Vector* after = crosses ? sweep.steady_table(*trial.after, trial.after_chances)
                                  : sweep.zeroed(Workspace::kTable, sweep.table_cells());
    Vector* steals = sweep.buffer(Workspace::kSteals, trial.leads->size() * trial.openings->size());
    read_steals(sweep, trial, after, steals, result);
    if (result.before.empty()) return;
    weigh(sweep, trial, steals, result);
    const Vector* handed = pull_back_before(sweep, trial, after, steals, result);
    if (!crosses) return;
    const auto adjoints = sweep.fresh_adjoints(sweep.horizon);
    std::copy_n(handed, sweep.cells(sweep.horizon + 1), adjoints.cells);
    sweep.gradient(*trial.after, trial.after_chances, after, adjoints, result.after.data());
  }

 private:
  static constexpr float kNegligibleShare = 1e-4f;

  static Vector* copy_of(const Lanes& sweep, const Vector* table) {
    Vector* copy = sweep.buffer(Workspace::kPastTable, sweep.table_cells());
    std::copy_n(table, sweep.table_cells(), copy);
    return copy;
  }

  // Leads rise, so the rows from `lead` on are still those of the strategy after the switch.
  static int splice(const Lanes& sweep, const SwitchTrial& trial, int lead, Vector* table) {
    const int ticks = std::min(sweep.horizon, lead - 1);
    for (int tick = ticks; tick >= 1; --tick) {
      sweep.fill(*trial.before, trial.before_chances, tick, table + sweep.cells(tick));
    }
    return ticks;
  }

  static void read_steals(const Lanes& sweep, const SwitchTrial& trial, const Vector* after,
                          Vector* steals, SwitchPeak& result) {
    Vector* table = copy_of(sweep, after);
    Vector highest = {};
    for (const int lead : *trial.leads) {
      splice(sweep, trial, lead, table);
      for (int opening = 0; opening < trial.openings->size(); ++opening, ++steals) {
        const Vector steal = sweep.costs * (1 - table[trial.openings->cells[opening]]);
        *steals = trial.opening_weights[opening] > 0 ? steal : Vector{};
        highest = *steals > highest ? *steals : highest;
      }
    }
    for (int lane = 0; lane < Lanes::kLanes; ++lane) {
      result.peak = std::max<float>(result.peak, highest[lane]);
    }
  }

  // Turns each steal into its weight in the softened maximum.
  static void weigh(const Lanes& sweep, const SwitchTrial& trial, Vector* steals,
                    SwitchPeak& result) {
    const int openings = trial.openings->size();
    for (int opening = 0; opening < openings; ++opening) {
      const float offered = trial.opening_weights[opening];
      if (offered <= 0) continue;
      Vector share = {};
      for (std::size_t lead = 0; lead < trial.leads->size(); ++lead) {
        Vector& cell = steals[lead * openings + opening];
        const Vector below = (cell - result.peak) * (1 / trial.temperature);
        cell = sweep.costs > 0 ? TrialKernel<Bytes>::exponential(below) * offered : Vector{};
        share += cell;
      }
      result.total += result.opening_shares[opening] = Lanes::total(share);
    }
  }

  // Returns the adjoints that reach the table of the strategy after the switch.
  static const Vector* pull_back_before(const Lanes& sweep, const SwitchTrial& trial,
                                        const Vector* after, const Vector* weights,
                                        SwitchPeak& result) {
    const int openings = trial.openings->size();
    Vector* table = copy_of(sweep, after);
    Vector* handed = sweep.zeroed(Workspace::kRow, sweep.table_cells());
    std::vector<float> by_move(result.before.size());
    for (std::size_t index = 0; index < trial.leads->size(); ++index, weights += openings) {
      Vector share = {};
      for (int opening = 0; opening < openings; ++opening) share += weights[opening];
      if (Lanes::total(share) < kNegligibleShare * result.total) continue;
      Lanes early = sweep;
      early.horizon = splice(sweep, trial, (*trial.leads)[index], table);
      const auto adjoints = early.fresh_adjoints(early.horizon);
      for (int opening = 0; opening < openings; ++opening) {
        adjoints.cells[trial.openings->cells[opening]] -= sweep.costs * weights[opening];
      }
      early.gradient(*trial.before, trial.before_chances, table, adjoints, by_move.data());
      for (std::size_t move = 0; move < by_move.size(); ++move) {
        result.before[move] += by_move[move];
      }
      const std::size_t first = sweep.cells(early.horizon + 1);
      for (std::size_t cell = first; cell < first + sweep.cells(sweep.reach()); ++cell) {
        handed[cell] += adjoints.cells[cell];
      }
    }
    return handed;
  }
};

}  // namespace
}  // namespace patrol
