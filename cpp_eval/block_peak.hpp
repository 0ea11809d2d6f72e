// Chooses the quickest way to one trial's softened peak over one block of targets.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "bypass.hpp"
#include "kernels.hpp"
#include "used_moves.hpp"

namespace patrol {

// The states that a sweep needs. No move with a chance leads out of them.
struct Reached {
  std::vector<int> states;
  bool is_settled = false;  // some moves have no chance, and need no gradient
};

// The gradient must start at zero.
inline void block_peak(const Block& block, Trial trial, const Reached& reached,
                       const Softening& softening, Workspace& workspace, SoftPeak& result) {
  const int moves = trial.chain->moves();
  const int unused = reached.is_settled ? std::count(trial.chances, trial.chances + moves, 0.f) : 0;
  if (is_sparse(*trial.chain, moves - unused)) {
    const SparsePart<float> part(*trial.chain, trial.chances, *trial.openings, reached.states,
                                 block.lanes, reached.is_settled);
    block.kernels.sparse_peak(part, trial.onward, softening, block.lanes, workspace, result);
  } else if (unused) {
    const UsedMoves used(trial, reached.states);
    block.kernels.soft_peak(used.trial(), softening, block.lanes, workspace, result);
    if (result.gradient) used.scatter(result.gradient);
  } else {
    block.kernels.soft_peak(trial, softening, block.lanes, workspace, result);
  }
}

inline void block_peak(const Block& block, const Bypass& bypass, const float* whole_chances,
                       const Reached& reached, const Softening& softening, Workspace& workspace,
                       SoftPeak& result) {
  const Bypass::Values chances = bypass.chances(whole_chances);
  Bypass::Values gradient = bypass.zeros();
  float* by_move = result.gradient;
  if (by_move) {
    result.gradient = gradient.moves.data();
    result.onward_gradient = gradient.onward.data();
  }
  const Reached kept{bypass.kept(reached.states), reached.is_settled};
  block_peak(block, bypass.trial(chances), kept, softening, workspace, result);
  if (by_move) bypass.pull_back(whole_chances, gradient, by_move);
  result.gradient = by_move;
}

}  // namespace patrol
