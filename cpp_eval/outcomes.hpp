// From the moves that a strategy chooses to the chain's moves, which are the ways they can go.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "chain.hpp"

namespace patrol {

// By move of the chain: the chosen move that it comes from, and its chance given that choice.
class Outcomes {
 public:
  Outcomes(int chosen_moves, std::vector<int> sources, std::vector<float> shares)
      : chosen_moves_(chosen_moves), sources_(std::move(sources)), shares_(std::move(shares)) {
    require(sources_.size() == shares_.size(), "sources and shares differ in length");
    for (const int source : sources_) require(source >= 0 && source < chosen_moves, "unknown move");
    for (const float share : shares_) require(share > 0, "a share must be above 0");
  }

  int chosen_moves() const { return chosen_moves_; }
  int size() const { return static_cast<int>(sources_.size()); }
  int source(int move) const { return sources_[move]; }
  float share(int move) const { return shares_[move]; }

 private:
  int chosen_moves_;
  std::vector<int> sources_;
  std::vector<float> shares_;
};

// A batch's arrays by move of the chain. Without outcomes they are the caller's own.
class Drawn {
 public:
  Drawn(const std::optional<Outcomes>& outcomes, const float* chosen, float* by_chosen, int trials)
      : choices(chosen),
        chances(chosen),
        gradients(by_chosen),
        outcomes_(outcomes),
        by_chosen_(by_chosen),
        trials_(trials) {
    if (!outcomes) return;
    const std::size_t count = trials_ * outcomes->size();
    storage_.resize(3 * count);
    for_each([&](std::size_t index, std::size_t source, float share) {
      storage_[index] = chosen[source];
      storage_[count + index] = chosen[source] * share;
    });
    choices = storage_.data();
    chances = choices + count;
    if (by_chosen) gradients = storage_.data() + 2 * count;
  }

  void pass_gradients_back() {
    if (!outcomes_ || !by_chosen_) return;
    for_each([&](std::size_t index, std::size_t source, float share) {
      by_chosen_[source] += share * gradients[index];
    });
  }

  const float* choices;  // the chance of the chosen move alone
  const float* chances;
  float* gradients;

 private:
  template <class Body>
  void for_each(const Body& body) const {
    for (std::size_t trial = 0; trial < trials_; ++trial) {
      for (int move = 0; move < outcomes_->size(); ++move) {
        body(trial * outcomes_->size() + move,
             trial * outcomes_->chosen_moves() + outcomes_->source(move), outcomes_->share(move));
      }
    }
  }

  const std::optional<Outcomes>& outcomes_;
  float* by_chosen_;
  std::size_t trials_;
  std::vector<float> storage_;
};

}  // namespace patrol
