// The Python face of the kernels. It checks shapes, then works without the GIL.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "objective.hpp"
#include "switch_objective.hpp"

namespace py = pybind11;

namespace patrol {
namespace {

template <class Number>
using Array = py::array_t<Number, py::array::c_style | py::array::forcecast>;
using Targets = std::vector<Target>;

template <class Number>
std::vector<Number> to_vector(const Array<Number>& array) {
  return {array.data(), array.data() + array.size()};
}

Array<float> zeros(int rows, int columns) {
  Array<float> array({rows, columns});
  std::fill_n(array.mutable_data(), array.size(), 0.0f);
  return array;
}

Chain make_chain(int states, int horizon, const Array<int>& waypoints, const Array<int>& origins,
                 const Array<int>& destinations, const Array<int>& ticks) {
  return {
      states,          horizon, to_vector(waypoints), to_vector(origins), to_vector(destinations),
      to_vector(ticks)};
}

Target make_target(const std::vector<std::pair<int, double>>& views, int attack_ticks, double cost,
                   bool is_demand) {
  Target target{{}, attack_ticks, cost, is_demand};
  for (const auto& [waypoint, detection] : views) target.views.push_back({waypoint, detection});
  return target;
}

void check_targets(const Targets& targets, const Chain& chain) {
  for (const Target& target : targets) {
    for (const View view : target.views) require(view.waypoint >= 0, "a view has no waypoint");
    require(target.attack_ticks <= chain.horizon, "an attack is longer than the horizon");
  }
}

void check_states(const std::vector<int>& states, const Chain& chain) {
  for (const int state : states) require(state >= 0 && state < chain.states, "unknown state");
}

void check_same_table(const Chain& one, const Chain& other) {
  require(one.states == other.states && one.horizon == other.horizon,
          "chains must share their states and horizon");
}

py::tuple worst_misses(const std::vector<const Chain*>& chains,
                       const std::vector<std::optional<Array<double>>>& chances,
                       const Array<int>& opening_states, const Array<int>& opening_ticks,
                       const Array<int>& changes, const Targets& targets, const std::string& isa,
                       int threads) {
  require(!chains.empty() && chains.size() == chances.size(), "each chain needs its chances");
  require(changes.ndim() == 3 && changes.shape(2) == 2 &&
              changes.shape(1) + 1 == static_cast<py::ssize_t>(chains.size()),
          "changes must be [start][change][2]");
  check_targets(targets, *chains[0]);
  const Openings openings(*chains[0], to_vector(opening_states), to_vector(opening_ticks));
  Timeline timeline{{}, &openings, changes.data(), static_cast<int>(changes.shape(0))};
  for (std::size_t index = 0; index < chains.size(); ++index) {
    check_same_table(*chains[index], *chains[0]);
    const auto& given = chances[index];
    require(!given || given->size() == chains[index]->moves(), "each move needs a chance");
    timeline.regimes.push_back({chains[index], given ? given->data() : nullptr});
  }
  const int count = static_cast<int>(targets.size());
  Array<double> misses({timeline.starts, count});
  Array<int> worst({timeline.starts, count});
  const WorstMisses results{misses.mutable_data(), worst.mutable_data(), count};
  const Kernels& kernels = kernels_named(isa);
  {
    const py::gil_scoped_release release;
    const auto blocks = blocks_of<double>(targets, kernels);
    Workers(threads).run(static_cast<int>(blocks.size()), [&](int block, Workspace& workspace) {
      const auto first = blocks[block].lanes.targets - targets.data();
      blocks[block].kernels.worst_misses(timeline, blocks[block].lanes, workspace,
                                         {results.misses + first, results.openings + first, count});
    });
  }
  return py::make_tuple(misses, worst);
}

Array<int> reachable(const Chain& chain, const Array<int>& from) {
  const std::vector<int> starts = to_vector(from);
  check_states(starts, chain);
  const std::vector<float> certain(chain.moves(), 1);
  const std::vector<int> found = Support(chain, certain.data(), 0).reachable(starts);
  return Array<int>(found.size(), found.data());
}

void group_choices(Chain& chain, const Array<int>& choices) {
  require(choices.size() == chain.moves(), "each move needs a choice");
  chain.choices = to_vector(choices);
}

void draw_from(Objective& objective, int moves, const Array<int>& sources,
               const Array<float>& shares) {
  objective.draw_from({moves, to_vector(sources), to_vector(shares)});
}

std::unique_ptr<Objective> make_objective(const Chain& chain, const Targets& targets,
                                          const std::string& isa, int threads, int wanted_blocks) {
  check_targets(targets, chain);
  const Kernels& kernels = narrowed(kernels_named(isa), targets.size(), wanted_blocks);
  return std::make_unique<Objective>(chain, targets, kernels, threads);
}

int count_trials(const Objective& objective, const Array<float>& chances) {
  require(chances.ndim() == 2 && chances.shape(1) == objective.chosen_moves(),
          "chances must be [trial][move]");
  return static_cast<int>(chances.shape(0));
}

Array<float> steals(Objective& objective, const Array<float>& chances) {
  const int trials = count_trials(objective, chances);
  Array<float> result({trials, objective.openings(), objective.targets()});
  float* data = result.mutable_data();
  const py::gil_scoped_release release;
  objective.steals(chances.data(), trials, data);
  return result;
}

Array<float> pull_back(Objective& objective, const Array<float>& chances,
                       const Array<float>& cotangents) {
  const int trials = count_trials(objective, chances);
  require(cotangents.size() == py::ssize_t{trials} * objective.openings() * objective.targets(),
          "cotangents must be [trial][opening][target]");
  Array<float> gradients = zeros(trials, objective.chosen_moves());
  float* data = gradients.mutable_data();
  const py::gil_scoped_release release;
  objective.pull_back(chances.data(), trials, cotangents.data(), data);
  return gradients;
}

void run_query(Objective& objective, const Array<float>& chances, const PeakQuery& query,
               PeakResults results) {
  require(query.temperature > 0, "the temperature must be above 0");
  const int trials = count_trials(objective, chances);
  const py::gil_scoped_release release;
  objective.peaks(chances.data(), trials, query, results);
}

Array<float> peaks(Objective& objective, const Array<float>& chances) {
  Array<float> result(count_trials(objective, chances));
  const PeakQuery query{1, std::numeric_limits<float>::min()};
  run_query(objective, chances, query, {result.mutable_data(), nullptr});
  return result;
}

py::tuple soft_peaks(Objective& objective, const Array<float>& chances, float temperature,
                     float threshold) {
  const int trials = count_trials(objective, chances);
  Array<float> soft(trials), gradients = zeros(trials, objective.chosen_moves());
  run_query(objective, chances, {temperature, threshold},
            {soft.mutable_data(), gradients.mutable_data()});
  return py::make_tuple(soft, gradients);
}

// `starts` has the state and the ticks of each opening, as two rows.
Openings openings_of(const Chain& chain, const Array<int>& starts) {
  require(starts.ndim() == 2 && starts.shape(0) == 2, "openings must be [2][opening]");
  const int *states = starts.data(), *ticks = states + starts.shape(1);
  return {chain, {states, ticks}, {ticks, ticks + starts.shape(1)}};
}

std::unique_ptr<SwitchObjective> make_switch_objective(
    const Chain& before, const Array<int>& before_starts, const Chain& after,
    const Array<int>& after_starts, const Targets& targets, bool is_before_fixed,
    const std::string& isa, int threads, int wanted_blocks) {
  check_same_table(before, after);
  check_targets(targets, before);
  const Kernels& kernels = narrowed(kernels_named(isa), targets.size(), wanted_blocks);
  return std::make_unique<SwitchObjective>(before, openings_of(before, before_starts), after,
                                           openings_of(after, after_starts), targets,
                                           is_before_fixed, kernels, threads);
}

py::tuple switch_peak(SwitchObjective& objective, const Array<float>& before,
                      const Array<float>& before_weights, const Array<float>& after,
                      const Array<float>& after_weights, const std::vector<int>& leads,
                      float temperature) {
  require(before.size() == objective.before.moves() && after.size() == objective.after.moves(),
          "each move needs a chance");
  require(before_weights.size() == objective.before_openings.size() &&
              after_weights.size() == objective.after_openings.size(),
          "each opening needs a weight");
  for (const int lead : leads) require(lead >= 1, "a lead must be 1 or more");
  SwitchPeak found;
  {
    const py::gil_scoped_release release;
    found = objective.soft_peak(before.data(), before_weights.data(), after.data(),
                                after_weights.data(), leads, temperature);
  }
  const auto array = [](const std::vector<float>& all) {
    return Array<float>(all.size(), all.data());
  };
  return py::make_tuple(found.peak, array(found.before), array(found.before_shares),
                        array(found.after), array(found.after_shares));
}

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const Kernels* kernels : available_kernels()) names.push_back(kernels->name);
  return names;
}

void translate_interrupted(std::exception_ptr thrown) {
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const Interrupted&) {
    PyErr_SetNone(py::module_::import("concurrent.futures").attr("CancelledError").ptr());
  }
}

}  // namespace
}  // namespace patrol

PYBIND11_MODULE(_kernels, module) {
  using namespace patrol;
  // An older pybind11 misreads NumPy 2's item sizes, and would fill arrays wrongly.
  require(py::dtype::of<int>().itemsize() == sizeof(int),
          "NumPy 2 needs pybind11 2.12 or later: install that and build patrol_adapt again");
  py::class_<Chain>(module, "Chain")
      .def(py::init(&make_chain))
      .def("reachable", &reachable)
      .def("group_choices", &group_choices);
  py::class_<Target>(module, "Target")
      .def(py::init(&make_target), py::arg("views"), py::arg("attack_ticks"), py::arg("cost"),
           py::arg("is_demand") = false);
  py::class_<Objective>(module, "Objective")
      .def(py::init(&make_objective))
      .def("draw_from", &draw_from)
      .def("opening_of_move", &Objective::opening_of_move)
      .def("steals", &steals)
      .def("pull_back", &pull_back)
      .def("peaks", &peaks)
      .def("soft_peaks", &soft_peaks);
  py::class_<SwitchObjective>(module, "SwitchObjective")
      .def(py::init(&make_switch_objective))
      .def("soft_peak", &switch_peak);
  py::class_<Interrupt, std::shared_ptr<Interrupt>>(module, "Interrupt")
      .def(py::init<>())
      .def("trigger", [](Interrupt& interrupt) { interrupt.is_raised = true; });
  py::register_exception_translator(&translate_interrupted);
  module.def("heed", [](std::shared_ptr<Interrupt> one) { Interrupt::heeded = std::move(one); });
  module.attr("SHORT_PHASE") = kShortPhase;
  module.def("worst_misses", &worst_misses);
  module.def("instruction_sets", &instruction_sets);
}
