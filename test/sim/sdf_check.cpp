// Loads a world with sdformat. Prints its errors and exits 1, or prints what the world holds.

#include <iostream>
#include <sdf/Link.hh>
#include <sdf/Model.hh>
#include <sdf/ParserConfig.hh>
#include <sdf/Root.hh>
#include <sdf/Visual.hh>
#include <sdf/World.hh>

// The library keeps an element that its schema lacks, and says nothing.
void find_unknown_elements(const sdf::ElementPtr& parent, sdf::Errors& errors) {
  if (parent->GetName() == "plugin") return;
  for (auto child = parent->GetFirstElement(); child; child = child->GetNextElement()) {
    if (!parent->HasElementDescription(child->GetName())) {
      errors.emplace_back(sdf::ErrorCode::ELEMENT_INVALID, "unknown element " + child->GetName());
    }
    find_unknown_elements(child, errors);
  }
}

int main(int, char** argv) {
  sdf::ParserConfig config;
  config.SetWarningsPolicy(sdf::EnforcementPolicy::ERR);
  sdf::Root root;
  sdf::Errors errors = root.Load(argv[1], config);
  if (errors.empty()) find_unknown_elements(root.Element(), errors);
  for (const auto& error : errors) std::cerr << error << '\n';
  if (!errors.empty()) return 1;

  const sdf::World* world = root.WorldByIndex(0);
  for (uint64_t m = 0; m < world->ModelCount(); ++m) {
    const sdf::Model* model = world->ModelByIndex(m);
    std::cout << "model\t" << model->Name() << '\n';
    for (uint64_t l = 0; l < model->LinkCount(); ++l) {
      const sdf::Link* link = model->LinkByIndex(l);
      for (uint64_t v = 0; v < link->VisualCount(); ++v) {
        std::cout << "visual\t" << link->VisualByIndex(v)->Name() << '\n';
      }
    }
  }
}
