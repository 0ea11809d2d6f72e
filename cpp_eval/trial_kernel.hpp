// Steals, their softened maximum and its gradient, in single precision.
#pragma once

#include "line_sweep.hpp"
#include "sweep.hpp"

namespace patrol {
namespace {

template <int Bytes>
class TrialKernel {
  using Targets = TargetLanes<float, Bytes>;
  using Lanes = Sweep<float, Bytes>;
  using Vector = typename Lanes::Vector;
  typedef int Integers __attribute__((vector_size(Bytes)));

 public:
  static void steals(Trial trial, TargetBlock block, Workspace& workspace, float* steals,
                     int stride) {
    const Lanes sweep = sweep_for(trial, block, workspace);
    const Vector* table = sweep.steady_start(*trial.chain, trial.chances);
    for (int opening = 0; opening < trial.openings->size(); ++opening) {
      const Vector* cell = table + trial.openings->cells[opening];
      const Vector steal = sweep.costs * (1 - read(sweep, *trial.openings, opening, cell));
      std::memcpy(steals, &steal, block.count * sizeof(float));
      steals += stride;
    }
  }

  static void pull_back(Trial trial, TargetBlock block, Workspace& workspace,
                        const float* cotangents, int stride, float* gradient) {
    const Lanes sweep = sweep_for(trial, block, workspace);
    const Vector* table = sweep.steady_table(*trial.chain, trial.chances);
    const auto adjoints = sweep.fresh_adjoints(0);
    for (int opening = 0; opening < trial.openings->size(); ++opening) {
      Vector cotangent = {};
      std::memcpy(&cotangent, cotangents, block.count * sizeof(float));
      Vector* cell = adjoints.cells + trial.openings->cells[opening];
      seed(sweep, *trial.openings, opening, -sweep.costs * cotangent, cell);
      cotangents += stride;
    }
    sweep.gradient(*trial.chain, trial.chances, table, adjoints, gradient);
  }

  // Exponential weights can be rescaled afterwards, so a block needs no other block's peak and
  // its backward sweep follows while its table is still in the cache.
  static void soft_peak(Trial trial, const Softening& softening, TargetBlock block,
                        Workspace& workspace, SoftPeak& result) {
    const Lanes sweep = sweep_for(trial, block, workspace);
    const Vector* table = result.gradient ? sweep.steady_table(*trial.chain, trial.chances)
                                          : sweep.steady_start(*trial.chain, trial.chances);
    const int count = trial.openings->size();
    Vector* steals = sweep.buffer(Workspace::kSteals, count);
    read_steals(sweep, *trial.openings, trial.onward, softening, table, steals);
    result.peak = highest(steals, count);
    if (!result.gradient) return;

    const Vector* weights = weigh(sweep, softening, count, steals, result);
    const auto adjoints = sweep.fresh_adjoints(0);
    seed_steals(sweep, *trial.openings, trial.onward, weights, table, adjoints.cells, result);
    sweep.gradient(*trial.chain, trial.chances, table, adjoints, result.gradient);
  }

  static void sparse_peak(const SparsePart<float>& part, const float* onward,
                          const Softening& softening, TargetBlock block, Workspace& workspace,
                          SoftPeak& result) {
    LineSweep<float, Bytes> sweep(part, block, workspace);
    const int count = part.openings.size();
    Vector* steals = sweep.buffer(Workspace::kSteals, count);
    const Vector* start = sweep.start(result.gradient);
    read_steals(sweep, part.openings, onward, softening, start, steals);
    result.peak = highest(steals, count);
    if (!result.gradient) return;

    Vector* seeds = sweep.fresh_seeds();
    const Vector* weights = weigh(sweep, softening, count, steals, result);
    seed_steals(sweep, part.openings, onward, weights, start, seeds, result);
    sweep.gradient(seeds, result.gradient);
  }

 private:
  template <int>
  friend class SwitchKernel;

  static Lanes sweep_for(Trial trial, TargetBlock block, Workspace& workspace) {
    const Chain& chain = *trial.chain;
    return Lanes(chain, std::max(chain.reach, trial.openings->reach), block, workspace);
  }

  template <class AnySweep>
  static void read_steals(const AnySweep& sweep, const Openings& openings, const float* onward,
                          const Softening& softening, const Vector* table, Vector* steals) {
    for (int opening = 0; opening < openings.size(); ++opening) {
      steals[opening] = Vector{};
      if (softening.opening_weights[opening] <= 0) continue;
      Vector caught = {};
      for_each_cell(openings, onward, opening, [&](int cell, float chance) {
        caught += chance * read(sweep, openings, opening, table + openings.cells[cell]);
      });
      Vector& steal = steals[opening] = sweep.costs * (1 - caught);
      // A demand counts by its order of magnitude, or it would drown the gradient of all else.
      sweep.for_each_demand(
          [&](int lane) { steal[lane] = 1 + std::log10(std::max(steal[lane], 0.1f)); });
    }
  }

  // The reverse of `read_steals`.
  template <class AnySweep>
  static void seed_steals(const AnySweep& sweep, const Openings& openings, const float* onward,
                          const Vector* weights, const Vector* table, Vector* adjoints,
                          SoftPeak& result) {
    for (int opening = 0; opening < openings.size(); ++opening) {
      const Vector weight = -sweep.costs * weights[opening];
      for_each_cell(openings, onward, opening, [&](int cell, float chance) {
        seed(sweep, openings, opening, weight * chance, adjoints + openings.cells[cell]);
        if (!onward) return;
        const Vector caught = read(sweep, openings, opening, table + openings.cells[cell]);
        result.onward_gradient[cell] = Lanes::total(weight * caught);
      });
    }
  }

  template <class Body>
  static void for_each_cell(const Openings& openings, const float* onward, int opening,
                            const Body& body) {
    if (!onward) return body(opening, 1.0f);
    for (int cell = openings.firsts[opening]; cell < openings.firsts[opening + 1]; ++cell) {
      if (onward[cell] > 0) body(cell, onward[cell]);
    }
  }

  // Turns each steal into its weight in the softened maximum.
  static const Vector* weigh(const Targets& targets, const Softening& softening, int count,
                             Vector* steals, SoftPeak& result) {
    Vector total = {};
    for (int index = 0; index < count; ++index) {
      Vector weight = exponential((steals[index] - result.peak) * (1 / softening.temperature));
      weight = targets.costs > 0 ? weight * softening.opening_weights[index] : Vector{};
      result.opening_shares[index] = Lanes::total(weight);
      total += weight;
      targets.for_each_demand([&](int lane) {
        const float steal = steals[index][lane];
        weight[lane] *= steal > 0 ? std::pow(10.0f, 1 - steal) / std::log(10.0f) : 0;
      });
      steals[index] = weight;
    }
    result.total = Lanes::total(total);
    return steals;
  }

  // The chance of a catch after an opening, from a cell that it leads to.
  template <class AnySweep>
  static Vector read(const AnySweep& sweep, const Openings& openings, int opening,
                     const Vector* cell) {
    if (openings.earliness.empty()) return *cell;
    return is_late(sweep, openings, opening) ? cell[sweep.cells(1)] : *cell;
  }

  // The reverse of `read`.
  template <class AnySweep>
  static void seed(const AnySweep& sweep, const Openings& openings, int opening, Vector weight,
                   Vector* cell) {
    if (!openings.earliness.empty()) {
      const Vector late = is_late(sweep, openings, opening) ? weight : Vector{};
      cell[sweep.cells(1)] += late;
      weight -= late;
    }
    *cell += weight;
  }

  static Integers is_late(const Targets& targets, const Openings& openings, int opening) {
    return targets.spare_ticks < static_cast<float>(openings.earliness[opening]);
  }

  static float highest(const Vector* values, int count) {
    Vector by_lane = {};
    for (int index = 0; index < count; ++index) {
      by_lane = values[index] > by_lane ? values[index] : by_lane;
    }
    float peak = 0;
    for (int lane = 0; lane < Lanes::kLanes; ++lane) peak = std::max<float>(peak, by_lane[lane]);
    return peak;
  }

  // e^x for x <= 0, to a relative 1e-5: a power of two times a series on what remains.
  static Vector exponential(Vector x) {
    constexpr float kLowest = -60;
    constexpr float kLn2 = 0.69314718f;
    const Vector bounded = x > kLowest ? x : Vector{} + kLowest;
    const Integers twos = __builtin_convertvector(bounded * (1 / kLn2) - 0.5f, Integers);
    const Vector rest = bounded - __builtin_convertvector(twos, Vector) * kLn2;
    Vector series = Vector{} + 1;
    for (int order = 5; order >= 1; --order) series = 1 + series * (rest * (1.0f / order));
    return series * reinterpret_cast<Vector>((twos + 127) << 23);
  }
};

}  // namespace
}  // namespace patrol
