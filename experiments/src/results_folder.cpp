#include "results_folder.hpp"

#include <fstream>

#include "backend_table.hpp"
#include "input.hpp"
#include "output_file.hpp"
#include "quantree/core/random.hpp"
#include "requests.hpp"
#include "result_plots.hpp"
#include "text.hpp"
#include "threads.hpp"

namespace quantree {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t kFolderFormat = 1;

/// A hash of every file that the config names, so that changed data is a changed experiment.
std::string hash_of_inputs(const Config& config) {
  std::uint64_t hash = 0xcbf29ce484222325;  // FNV-1a.
  for (const Sweep& sweep : config.sweeps()) {
    if (sweep.flag.holds != Holds::input) continue;
    for (const std::string& value : sweep.values) {
      Input input(config.resolved(sweep, value));
      for (std::string_view bytes; !(bytes = input.take(1 << 16)).empty();) {
        for (const char byte : bytes)
          hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
      }
    }
  }
  return fmt::format("{:016x}", hash);
}

std::string processor_name() {
  std::ifstream facts("/proc/cpuinfo");
  for (std::string line; std::getline(facts, line);) {
    if (line.starts_with("model name")) return std::string(trim(line.substr(line.find(':') + 1)));
  }
  return "unknown";
}

std::optional<Record> read_record(const fs::path& path) {
  std::error_code ignored;
  if (!fs::is_regular_file(path, ignored)) return std::nullopt;
  return record_from_json(Input(path).take(Size{1} << 24));
}

}  // namespace

ResultsFolder::ResultsFolder(fs::path path, const Config& config)
    : path_(std::move(path)), config_(config) {
  const Record manifest{
      {"format", kFolderFormat},
      {"config", config.text()},
      {"inputs_hash", hash_of_inputs(config)},
      {"version", std::string(version())},
      {"cpu", processor_name()},
      {"simd_target", simd_target()},
      {"threads", Size{Threads(config.settings(config.count() - 1).threads()).count()}}};
  const fs::path manifest_file = path_ / "manifest.json";
  const std::optional<Record> earlier = read_record(manifest_file);
  const auto same = [&](const std::string& name) {
    return text_of(*earlier, name) == text_of(manifest, name);
  };
  std::error_code error;
  if (earlier && !(same("format") && same("config") && same("inputs_hash"))) {
    refuse(
        "{} holds the results of {}: choose another folder with --out, or delete this one",
        describe(path_),
        same("format") && same("config") ? "this config on other input files" : "another config");
  }
  for (const fs::path& file : fs::directory_iterator(earlier ? fs::path() : path_, error)) {
    const fs::path name = file.filename();
    if (is_plot_file(name) || name == "manifest.json" || name == "results.csv" || name == "rows" ||
        name == "grids") {
      refuse("{} is in the way of the results: choose another folder with --out", describe(file));
    }
  }
  make_folder(path_);
  check_writable(results());
  if (!earlier) write_file(manifest_file, to_json(manifest));
  make_folder(path_ / "rows");
  if (!config.is_bench()) make_folder(path_ / "grids");
}

fs::path ResultsFolder::row_file(Size combination) const {
  return path_ / "rows" / fmt::format("{}.json", combination);
}

fs::path ResultsFolder::file_of(Size combination, const std::string& name) const {
  const std::string prefix = config_.name(combination);
  return path_ / "grids" / (prefix.empty() ? name : prefix + '_' + name);
}

std::optional<Record> ResultsFolder::load(Size combination) const {
  std::optional<Record> row = read_record(row_file(combination));
  if (!row || text_of(*row, "status") != "ok") return std::nullopt;
  for (const char* column : {"grid_file", "labels_file"}) {
    std::error_code ignored;
    if (!fs::exists(path_ / text_of(*row, column), ignored)) return std::nullopt;
  }
  return row;
}

void ResultsFolder::store(Size combination, const Record& row) const {
  write_file(row_file(combination), to_json(row));
}

}  // namespace quantree
