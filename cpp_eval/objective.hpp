// What the optimiser minimises, for a batch of trials that share their possible moves.
#pragma once

#include <cmath>
#include <map>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "block_peak.hpp"
#include "kernels.hpp"
#include "outcomes.hpp"
#include "period.hpp"
#include "support.hpp"
#include "workers.hpp"

namespace patrol {

struct PeakQuery {
  float temperature;
  float threshold;  // moves below this chance give the attacker no opening
};

// Arrays by trial. With `gradients` the peaks are the softened ones.
struct PeakResults {
  float* peaks;
  float* gradients;
};

class Objective {
 public:
  Objective(const Chain& chain, std::vector<Target> targets, const Kernels& kernels, int threads)
      : period_(chain, targets),
        chain_(period_.folded(chain, padded(chain.states))),
        openings_(chain_, {}, {}),
        targets_(std::move(targets)),
        blocks_(blocks_of<float>(targets_, kernels)),
        workers_(threads) {
    for (Target& target : targets_) target = period_.folded(chain, target);
    std::map<int, int> by_cell;
    chain.for_each_move([&](int origin, int move) {
      const auto [entry, is_new] = by_cell.emplace(chain.offsets[move], openings_.size());
      opening_of_.push_back(entry->second);
      if (!is_new) return;
      openings_.cells.push_back(chain_.offsets[move]);
      if (period_.length() > 1) {
        openings_.earliness.push_back(period_.earliness(chain.places[origin]));
      }
    });
    openings_.reach = chain_.reach + 1;
    plan_bypasses();
  }

  // Makes the chain's moves the outcomes of others, which then are what callers give chances for.
  void draw_from(Outcomes outcomes) {
    require(outcomes.size() == chain_.moves(), "each move of the chain needs a source");
    outcomes_ = std::move(outcomes);
  }

  int chosen_moves() const { return outcomes_ ? outcomes_->chosen_moves() : moves(); }
  int openings() const { return openings_.size(); }
  int targets() const { return static_cast<int>(targets_.size()); }
  const std::vector<int>& opening_of_move() const { return opening_of_; }

  // steals: [trial][opening][target]
  void steals(const float* chosen, int trials, float* steals) {
    const Drawn drawn(outcomes_, chosen, nullptr, trials);
    const float* chances = drawn.chances;
    for_each_block(trials, [&](int trial, int block, Workspace& workspace) {
      blocks_[block].kernels.steals(trial_at(chances, trial), blocks_[block].lanes, workspace,
                                    steals + first_steal(trial, block), targets());
    });
  }

  void pull_back(const float* chosen, int trials, const float* cotangents, float* by_chosen) {
    Drawn drawn(outcomes_, chosen, by_chosen, trials);
    const float* chances = drawn.chances;
    float* gradients = drawn.gradients;
    std::vector<float> parts(trials * blocks_.size() * moves());
    for_each_block(trials, [&](int trial, int block, Workspace& workspace) {
      blocks_[block].kernels.pull_back(trial_at(chances, trial), blocks_[block].lanes, workspace,
                                       cotangents + first_steal(trial, block), targets(),
                                       parts.data() + task(trial, block) * moves());
    });
    for (std::size_t part = 0; part < trials * blocks_.size(); ++part) {
      add_scaled(parts.data() + part * moves(), 1, moves(), row(gradients, part / blocks_.size()));
    }
    drawn.pass_gradients_back();
  }

  // `gradients` must start at zero. Moves with a chance of exactly 0 or 1, which a softmax cannot
  // change, may be left out of the sweep and then get no gradient.
  void peaks(const float* chosen, int trials, const PeakQuery& query, PeakResults results) {
    Drawn drawn(outcomes_, chosen, results.gradients, trials);
    const float* chances = drawn.chances;
    results.gradients = drawn.gradients;
    const std::size_t part_size = results.gradients ? moves() + openings() : 0;
    std::vector<float> storage(trials * blocks_.size() * part_size);
    std::vector<SoftPeak> parts(trials * blocks_.size());
    std::vector<Offer> offers(trials);
    for_each_block(trials, [&](int trial, int block, Workspace& workspace) {
      Offer& offer = offers[trial];
      const Trial whole = trial_at(chances, trial);
      std::call_once(offer.made,
                     [&] { make_offer(row(drawn.choices, trial), whole, query, offer); });
      SoftPeak& part = parts[task(trial, block)];
      if (results.gradients) {
        part.gradient = storage.data() + task(trial, block) * part_size;
        part.opening_shares = part.gradient + moves();
      }
      const Softening softening{query.temperature, offer.chances.data()};
      if (const auto& bypass = bypasses_[block]) {
        block_peak(blocks_[block], *bypass, whole.chances, offer.reached, softening, workspace,
                   part);
      } else {
        block_peak(blocks_[block], whole, offer.reached, softening, workspace, part);
      }
    });
    for (int trial = 0; trial < trials; ++trial) {
      combine(parts.data() + task(trial, 0), offers[trial], query, trial, results);
    }
    drawn.pass_gradients_back();
  }

 private:
  int moves() const { return chain_.moves(); }

  // The openings that one trial gives the attacker.
  struct Offer {
    std::once_flag made;
    std::vector<int> moves;
    // By opening, summed over its moves. They weigh the softened maximum, so that making a bad
    // opening rarer counts as progress towards cutting it.
    std::vector<float> chances;
    Reached reached;
  };

  void plan_bypasses() {
    entered_ = chain_.destinations;
    std::sort(entered_.begin(), entered_.end());
    entered_.erase(std::unique(entered_.begin(), entered_.end()), entered_.end());
    const bool is_worthwhile = chain_.horizon >= kFewestTicksToPrune;
    const auto candidates = is_worthwhile ? Bypass::candidates(chain_) : std::vector<int>();
    for (const Block& block : blocks_) {
      bypasses_.push_back(Bypass::of(chain_, openings_, candidates, block.lanes));
    }
  }

  void make_offer(const float* choices, Trial whole, const PeakQuery& query, Offer& offer) const {
    const Support support(chain_, choices, query.threshold);
    offer.chances.assign(openings(), 0);
    const auto states = support.closed_class();
    for (const int state : states) {
      support.for_each_move(state, [&](int move) {
        offer.moves.push_back(move);
        offer.chances[opening_of_[move]] += choices[move];
      });
    }
    if (chain_.horizon >= kFewestTicksToPrune &&
        std::count(whole.chances, whole.chances + moves(), 0.0f)) {
      const Support possible(chain_, whole.chances, std::numeric_limits<float>::min());
      offer.reached = {possible.reachable(states), true};
    } else {
      offer.reached = {entered_, false};
    }
  }

  void combine(const SoftPeak* parts, const Offer& offer, const PeakQuery& query, int trial,
               const PeakResults& results) const {
    const SoftPeak* end = parts + blocks_.size();
    float peak = 0;
    for (auto part = parts; part != end; ++part) peak = std::max(peak, part->peak);
    results.peaks[trial] = peak;
    if (!results.gradients) return;

    const auto scale = [&](auto part) { return std::exp((part->peak - peak) / query.temperature); };
    float total = std::numeric_limits<float>::min();
    for (auto part = parts; part != end; ++part) total += scale(part) * part->total;
    results.peaks[trial] += query.temperature * std::log(total);

    float* gradient = row(results.gradients, trial);
    std::vector<float> shares(openings());
    for (auto part = parts; part != end; ++part) {
      add_scaled(part->gradient, scale(part) / total, moves(), gradient);
      add_scaled(part->opening_shares, scale(part) / total, openings(), shares.data());
    }
    for (const int move : offer.moves) {
      const int opening = opening_of_[move];
      if (offer.chances[opening] <= 0) continue;
      const float share = outcomes_ ? outcomes_->share(move) : 1;  // the attacker waits for it
      gradient[move] += query.temperature * shares[opening] / offer.chances[opening] / share;
    }
  }

  template <class Task>
  void for_each_block(int trials, const Task& work) {
    const int blocks = static_cast<int>(blocks_.size());
    workers_.run(trials * blocks, [&](int index, Workspace& scratch) {
      work(index / blocks, index % blocks, scratch);
    });
  }

  template <class Number>
  Number* row(Number* by_trial_and_move, std::size_t trial) const {
    return by_trial_and_move + trial * moves();
  }
  Trial trial_at(const float* chances, int trial) const {
    return {&chain_, &openings_, row(chances, trial)};
  }
  std::size_t task(int trial, int block) const { return trial * blocks_.size() + block; }
  std::size_t first_steal(std::size_t trial, int block) const {
    return trial * openings() * targets() + (blocks_[block].lanes.targets - targets_.data());
  }

  Period period_;
  Chain chain_;  // timed in periods, as are the openings and the targets
  Openings openings_;
  std::vector<int> opening_of_;  // by move
  std::vector<Target> targets_;
  std::optional<Outcomes> outcomes_;
  std::vector<Block> blocks_;
  std::vector<std::unique_ptr<Bypass>> bypasses_;  // by block; may be null
  std::vector<int> entered_;                       // the states that any move leads to
  Workers workers_;
};

}  // namespace patrol
