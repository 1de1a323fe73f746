#include "tests/support/fixtures.h"

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "absl/strings/match.h"
#include "adapters/files/documents/model_file.h"
#include "offline/compile/compiler/compile.h"

namespace capstock {

std::string InTree(const std::string& path) { return CAPSTOCK_ROOT "/" + path; }

std::string ReadBytes(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path);
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

v1::Model ModelFrom(const std::string& yaml) {
  return ReadModel(Source::FromBytes("model.yaml", yaml)).value();
}

Policy PolicyFrom(const v1::Model& model, uint32_t max_states) {
  v1::SolveOptions options;
  options.set_method(v1::METHOD_EXACT);
  options.set_max_states(max_states);
  options.set_simulated_periods(10'000);
  return Compile(model, options).value().policy;
}

v1::Model Aluminium() { return ReadModelFile(InTree("examples/aluminium.yaml")).value(); }

State StateOf(std::initializer_list<std::pair<Input, double>> inputs) {
  State state;
  for (const auto& [input, value] : inputs) state[input] = value;
  return state;
}

Scratch::Scratch() : folder_(std::filesystem::temp_directory_path() / "capstock-XXXXXX") {
  if (mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("cannot make " + folder_);
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string Scratch::Write(const std::string& name, const std::string& content) const {
  std::ofstream(Path(name), std::ios::binary) << content;
  return Path(name);
}

testing::AssertionResult Fails(const absl::Status& status, absl::StatusCode code,
                               std::initializer_list<absl::string_view> parts) {
  if (status.code() != code) return testing::AssertionFailure() << "got " << status;
  for (const absl::string_view part : parts) {
    if (!absl::StrContains(status.message(), part)) {
      return testing::AssertionFailure() << "no \"" << part << "\" in " << status;
    }
  }
  return testing::AssertionSuccess();
}

}  // namespace capstock
